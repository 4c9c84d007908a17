import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { fitSignatures } from '../../src/products/signatures/fit-signatures.js';

const [SEGMENTATION, A, B] = [0, 1, 2];

/** Each customer is a segment and their purchases, as numbers of items. */
function signatureOfA(customers) {
  const texts = ['s', 'A', 'B', ...Array.from({ length: 200 }, (_, i) => `item${i}`)];
  const sampled = customers.map(([segment, items]) => ({
    segments: [[SEGMENTATION, segment]],
    categories: [],
    items: Int32Array.from(items, (item) => item + 3),
    days: Int32Array.from(items, (_, i) => -i),
  }));
  const { segments } = fitSignatures({ texts, names: new Map(), customers: sampled }, 0);
  return segments.find(({ segment }) => segment === 'A').products;
}

const times = (count, make) => Array.from({ length: count }, make);

test("lift is the item's share of the segment's purchases ÷ its share of the others'", () => {
  const customers = [
    ...times(100, () => [A, [0, 0, 0, 1]]),
    ...times(100, () => [B, [0, 1, 1, 1]]),
  ];
  expect(signatureOfA(customers)).toEqual([
    { itemId: 'item0', name: null, buyers: 100, share: 0.75, othersShare: 0.25, lift: 3 },
  ]);
});

test("an item that a small segment's members try, and few others, is found", () => {
  const basket = (i, buyers) => [
    ...times(20, (_, j) => j + 1),
    ...(i < buyers ? times(i ? 1 : 30, () => 0) : []),
  ];
  const customers = [
    ...times(50, (_, i) => [A, basket(i, 15)]),
    ...times(950, (_, i) => [B, basket(i, 15)]),
  ];
  expect(signatureOfA(customers)).toMatchObject([{ itemId: 'item0', buyers: 15 }]);
});

test.for([
  [100, 10],
  [10, 100],
])(
  'members who make %i purchases to the others’ %i, of the same mix, have no signature',
  ([own, others]) => {
    const random = seededRandom(1);
    const basket = (size) => times(size, () => Math.floor(200 * random() ** 3));
    const customers = [
      ...times(300, () => [A, basket(own)]),
      ...times(300, () => [B, basket(others)]),
    ];
    expect(signatureOfA(customers)).toEqual([]);
  },
);

test("one member's many purchases make no signature, however many others buy a little", () => {
  const usual = (segment) => times(50, () => [segment, [0, 1, 1, 1]]);
  expect(signatureOfA([...usual(A), ...usual(B), [A, times(300, () => 0)]])).toEqual([]);
});
