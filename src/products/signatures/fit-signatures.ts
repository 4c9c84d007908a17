// A segment's signature: the categories and products that take a far larger share of its purchases
// than of other customers'. Shares are compared, and not buyers, because a segment that buys a lot
// has more buyers of everything.
//
// A share is a ratio of sums over customers, so its variance is that of a ratio estimator (Cochran,
// "Sampling Techniques", 1977, chapter 6). One customer's hundred purchases then count for little.
// An entry needs 10 buyers in the segment, a lift of 1.5, and a difference of z standard errors,
// where z = √(2 ln candidates), and at least 2.5. Entries are ranked by the lift at the lower bound.
//
//   fitSignatures(pool, today).segments[0].categories[0];
//   // { category: 'tea', buyers: 40, share: 0.3, othersShare: 0.1, lift: 3 }
import { highestOf } from '../../math/item-affinity.js';
import { MIN_BUYERS, SELLING_DAYS } from '../recommendations/item-sales.js';
import type { PurchasePool, SampledCustomer } from '../recommendations/purchase-sample.js';
import type { Distinction, SegmentPurchases, SignatureModel } from './signature-model.js';

const MIN_SIGNATURE_BUYERS = 10;
const MIN_LIFT = 1.5;
const MIN_Z = 2.5;
const MOST_ENTRIES = 5;
const MOST_BEST_SELLERS = 20;

/** One customer's purchases of each product, or lines of each category. */
interface Basket {
  codes: number[];
  counts: number[];
  total: number;
  /** How many of the first codes were bought in the last `SELLING_DAYS`. */
  recent: number;
}

/** The columns of the sums for one code, where x is a customer's count and n their total. */
const [BUYERS, RECENT_BUYERS, X, XX, XN, COLUMNS] = [0, 1, 2, 3, 4, 5];

/** Sums over the baskets of a group of customers. */
class Sums {
  readonly byCode: Float64Array;
  n = 0;
  nn = 0;

  constructor(readonly codes: number) {
    this.byCode = new Float64Array(codes * COLUMNS);
  }

  of(code: number, column: number): number {
    return this.byCode[code * COLUMNS + column];
  }

  add({ codes, counts, total, recent }: Basket): void {
    const { byCode } = this;
    this.n += total;
    this.nn += total ** 2;
    for (let i = 0; i < codes.length; i++) {
      if (codes[i] >= this.codes) continue;
      const at = codes[i] * COLUMNS;
      byCode[at + BUYERS]++;
      if (i < recent) byCode[at + RECENT_BUYERS]++;
      byCode[at + X] += counts[i];
      byCode[at + XX] += counts[i] ** 2;
      byCode[at + XN] += counts[i] * total;
    }
  }
}

/** The baskets of all customers. Only what has `MIN_BUYERS` is numbered below `texts.length`. */
class Baskets {
  /** By code, the place of its text in the pool. */
  readonly texts: number[];

  constructor(
    private readonly all: Basket[],
    poolTexts: number,
  ) {
    const buyers = new Int32Array(poolTexts);
    for (const { codes } of all) for (const code of codes) buyers[code]++;
    this.texts = [...buyers.keys()].filter((code) => buyers[code] >= MIN_BUYERS);
    const places = new Int32Array(poolTexts).fill(poolTexts);
    for (const [place, code] of this.texts.entries()) places[code] = place;
    for (const basket of all) basket.codes = basket.codes.map((code) => places[code]);
  }

  sum(customers: readonly number[]): Sums {
    const sums = new Sums(this.texts.length);
    for (const customer of customers) sums.add(this.all[customer]);
    return sums;
  }
}

function productBaskets({ customers, texts }: PurchasePool, today: number): Baskets {
  const places = new Int32Array(texts.length);
  const all = customers.map(({ items, days }) => {
    const basket: Basket = { codes: [], counts: [], total: items.length, recent: 0 };
    for (let i = 0; i < items.length; i++) {
      if (basket.codes[places[items[i]]] === items[i]) basket.counts[places[items[i]]]++;
      else {
        places[items[i]] = basket.codes.push(items[i]) - 1;
        basket.counts.push(1);
      }
      if (today - days[i] < SELLING_DAYS) basket.recent = basket.codes.length;
    }
    return basket;
  });
  return new Baskets(all, texts.length);
}

const categoryBasket = ({ categories }: SampledCustomer): Basket => ({
  codes: categories.map(([category]) => category),
  counts: categories.map(([, lines]) => lines),
  total: categories.reduce((sum, [, lines]) => sum + lines, 0),
  recent: 0,
});

/** A share, and its variance. */
function shareOf(sum: (column: number) => number, n: number, nn: number): [number, number] {
  const share = sum(X) / n;
  return [share, Math.max(0, sum(XX) - 2 * share * sum(XN) + share ** 2 * nn) / n ** 2];
}

const rounded = (value: number): number => Number(value.toPrecision(4));

/** `all` includes the segment's own members. */
function distinctionsOf(own: Sums, all: Sums): [code: number, Distinction][] {
  const [othersN, othersNN] = [all.n - own.n, all.nn - own.nn];
  if (othersN === 0) return [];
  const codes = [...Array(own.codes).keys()].filter(
    (code) => own.of(code, BUYERS) >= MIN_SIGNATURE_BUYERS,
  );
  const z = Math.max(MIN_Z, Math.sqrt(2 * Math.log(codes.length || 1)));
  const tested = codes.map((code) => {
    const ofOthers = (column: number): number => all.of(code, column) - own.of(code, column);
    const [share, variance] = shareOf((column) => own.of(code, column), own.n, own.nn);
    const [othersShare, othersVariance] = shareOf(ofOthers, othersN, othersNN);
    // Few other customers may all lack an item by chance, which their own variance does not show.
    const [pooled, perBuyer] = [all.of(code, X) / all.n, all.of(code, XX) / all.of(code, X)];
    const byChance = (pooled * (1 - pooled) * perBuyer) / othersN;
    const least = share - z * Math.sqrt(variance + Math.max(othersVariance, byChance));
    const isDistinct = least > othersShare && share >= MIN_LIFT * othersShare;
    return { code, share, othersShare, rank: isDistinct ? least / (othersShare + 1 / othersN) : 0 };
  });
  const ranks = tested.map(({ rank }) => rank);
  return highestOf(ranks, MOST_ENTRIES).map((i) => {
    const { code, share, othersShare } = tested[i];
    const lift = othersShare > 0 ? rounded(share / othersShare) : null;
    const buyers = own.of(code, BUYERS);
    return [code, { buyers, share: rounded(share), othersShare: rounded(othersShare), lift }];
  });
}

/** By buyers in the last `SELLING_DAYS`, and then by all buyers. */
function bestSellersOf(sums: Sums, members: number): number[] {
  const scores = Array.from({ length: sums.codes }, (_, code) => {
    const buyers = sums.of(code, BUYERS);
    return buyers < MIN_BUYERS ? 0 : sums.of(code, RECENT_BUYERS) + buyers / (members + 1);
  });
  return highestOf(scores, MOST_BEST_SELLERS);
}

/** By segmentation and segment, the places of its members in the pool. */
function membersOf({ customers, texts }: PurchasePool): Map<string, Map<string, number[]>> {
  const members = new Map<string, Map<string, number[]>>();
  for (const [customer, { segments }] of customers.entries())
    for (const [segmentation, name] of segments) {
      const byName = members.get(texts[segmentation]) ?? new Map<string, number[]>();
      members.set(texts[segmentation], byName);
      byName.get(texts[name])?.push(customer) ?? byName.set(texts[name], [customer]);
    }
  return members;
}

export function fitSignatures(pool: PurchasePool, today: number): SignatureModel {
  const { texts, names } = pool;
  const products = productBaskets(pool, today);
  const categories = new Baskets(pool.customers.map(categoryBasket), texts.length);
  const segments: SegmentPurchases[] = [];
  for (const [segmentation, byName] of membersOf(pool)) {
    const everyone = [...byName.values()].flat();
    const all = { products: products.sum(everyone), categories: categories.sum(everyone) };
    for (const [segment, members] of byName) {
      const own = products.sum(members);
      segments.push({
        segmentation,
        segment,
        members: members.length,
        categories: distinctionsOf(categories.sum(members), all.categories).map(
          ([code, figures]) => ({ category: texts[categories.texts[code]], ...figures }),
        ),
        products: distinctionsOf(own, all.products).map(([code, figures]) => {
          const item = products.texts[code];
          return { itemId: texts[item], name: names.get(item) ?? null, ...figures };
        }),
        bestSellers: bestSellersOf(own, members.length).map((code) => texts[products.texts[code]]),
      });
    }
  }
  return { segments };
}
