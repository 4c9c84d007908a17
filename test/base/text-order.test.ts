import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textOrder } from '../../src/base/text-order.js';

test('texts come in the order that a stable sort gives them', () => {
  const unit = fc.constantFrom('\0', '0', '1', 'a', '~', '\x7f', 'é', 'ü', '中', '😀');
  const texts = fc.array(fc.string({ unit, maxLength: 8 }), { maxLength: 80, size: 'max' });
  const property = fc.property(fc.string({ unit }), texts, (prefix, ends) => {
    const all = ends.map((end) => prefix + end);
    const byText = (a, b) => (all[a] < all[b] ? -1 : Number(all[a] > all[b]));
    expect(textOrder(all)).toEqual([...all.keys()].sort(byText));
  });
  fc.assert(property, { numRuns: 1_000 });
});
