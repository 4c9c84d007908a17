// What each segment buys, as it is published and shown.
import { type Label, labelIn } from '../../customers/label.js';

/** A category or a product that a segment buys far more of than other customers do. */
export interface Distinction {
  /** How many of the segment's sampled members have bought it. */
  buyers: number;
  /** Its share of the segment's purchases, and of the other customers'. */
  share: number;
  othersShare: number;
  /** `share` ÷ `othersShare`; null if no other customer has bought it. */
  lift: number | null;
}

/** The highest lift first. */
export interface Signature {
  categories: (Distinction & { category: string })[];
  products: (Distinction & { itemId: string; name: string | null })[];
}

export interface SegmentPurchases extends Signature {
  segmentation: string;
  segment: string;
  /** How many of its members were sampled. */
  members: number;
  /** Item ids, by their buyers in the segment. */
  bestSellers: string[];
}

export interface SignatureModel {
  segments: SegmentPurchases[];
}

/** Undefined where the sample had no member of the segment who bought an item or a category. */
export function signatureIn(
  model: SignatureModel | null | undefined,
  segmentation: string,
  segment: string,
): Signature | undefined {
  const found = model?.segments.find(
    (each) => each.segmentation === segmentation && each.segment === segment,
  );
  return found && { categories: found.categories, products: found.products };
}

/** The best sellers of a customer's segments. The smallest segment says most about them, so it is first. */
export function bestSellersFor(
  model: SignatureModel | null | undefined,
  labels: readonly Label[],
): string[] {
  return (model?.segments ?? [])
    .filter(({ segmentation, segment }) => labelIn(labels, segmentation)?.name === segment)
    .sort((a, b) => a.members - b.members)
    .flatMap(({ bestSellers }) => bestSellers);
}

/** Keeps about this share of each list, and leaves out the segments of which nothing is left. */
export function cutSignatures({ segments }: SignatureModel, share: number): SignatureModel {
  const cut = <Entry>(list: Entry[]): Entry[] => list.slice(0, Math.round(list.length * share));
  return {
    segments: segments
      .map((each) => ({
        ...each,
        categories: cut(each.categories),
        products: cut(each.products),
        bestSellers: cut(each.bestSellers),
      }))
      .filter(
        (each) => each.categories.length + each.products.length + each.bestSellers.length > 0,
      ),
  };
}
