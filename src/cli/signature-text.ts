import { printable } from '../events/refusal.js';
import type { Distinction, Signature } from '../products/signatures/signature-model.js';

/** The summary shows the first entries of each list, and summary.json has them all. */
const MOST_SHOWN = 3;

const entryText = (label: string, { lift }: Distinction): string =>
  `${label} (${lift === null ? 'only they' : `${lift.toFixed(1)}×`})`;

/** Lines that say what each segment buys far more of than others do. None if nothing stands out. */
export function formatSignatures(
  segments: readonly { name: string; signature?: Signature }[],
): string[] {
  const lines = segments.flatMap(({ name, signature }) => {
    const lists = [
      signature?.categories.map((each) => entryText(each.category, each)) ?? [],
      signature?.products.map((each) => entryText(each.name ?? each.itemId, each)) ?? [],
    ].filter((list) => list.length > 0);
    const text = lists.map((list) => list.slice(0, MOST_SHOWN).join(', ')).join('; ');
    return text ? printable(`  ${name}: ${text}`) : [];
  });
  return lines.length > 0 ? ['What they buy more of than others do:', ...lines] : [];
}
