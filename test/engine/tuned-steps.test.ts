// Each of these steps has a quick form, which must give what the plain one does.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { groupByCustomer, NO_EVENT } from '../../src/engine/group-by-customer.js';
import { EventBatch } from '../../src/events/event-batch.js';
import { knownFigures } from '../../src/forecast/known-figures.js';
import { chanceOfPurchase, expectedPurchases, medianWait } from '../../src/math/bg-nbd.js';

test.each([1, 127, 128, 5_000])(
  'the events of %i customers are chained in their order',
  (count) => {
    const ids = Array.from({ length: 3 * count }, (_, i) => `c${(i * 7_919) % count}`);
    const sale = { type: 'purchase', time: 0, lines: [] };
    const batch = EventBatch.of(ids.map((customerId) => ({ ...sale, customerId })));
    const { firsts, next } = groupByCustomer(batch, new Uint8Array(ids.length));
    const chainFrom = (event) => (event === NO_EVENT ? [] : [event, ...chainFrom(next[event])]);
    expect(firsts.map(chainFrom)).toEqual(
      Array.from({ length: count }, (_, i) => [i, i + count, i + 2 * count]),
    );
  },
);

test("BG/NBD's figures are the same when they are known, whatever was asked before", () => {
  const models = [0.5, 2].map((r) => ({ r, alpha: 30, a: 0.8, b: 2.4 }));
  const small = fc.constantFrom(0, 1, 2, 2.5, 2_048, 2_049);
  const question = fc.tuple(
    fc.constantFrom(expectedPurchases, chanceOfPurchase, medianWait),
    fc.oneof({ arbitrary: fc.constant(models[0]), weight: 200 }, fc.constant(models[1])),
    fc.record({ repeats: fc.nat(2), lastRepeat: small, age: small }),
    fc.oneof({ arbitrary: fc.constantFrom(90, 364), weight: 200 }, fc.constant(30)),
  );
  for (const [figure, ...rest] of fc.sample(question, 5_000))
    expect(knownFigures.ask(figure, ...rest)).toBe(figure(...rest));
});
