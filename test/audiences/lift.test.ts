// Whether the interval holds, on real spend. The engine measures everyone once; each audience name then divides them anew.
import { expect, test } from 'vitest';
import { addOutcome, liftOf, noSums } from '../../src/audiences/lift.js';

test('the lift is the regression of spend on treatment and forecast, and waits for enough customers', () => {
  const groups = (count) =>
    [5, 0].map((effect) => {
      const sums = noSums();
      for (let i = 0; i < count; i++)
        addOutcome(sums, i >> 1, 3 * (i >> 1) + effect + (i % 2 ? 1 : -1), true);
      return sums;
    });
  // Every residual is 1, with 60 - 3 degrees of freedom.
  const margin = 1.96 * Math.sqrt((60 / 57) * (2 / 30));
  expect(liftOf(...groups(30))).toEqual({
    spendPerCustomer: expect.closeTo(5, 9),
    low: expect.closeTo(5 - margin, 4),
    high: expect.closeTo(5 + margin, 4),
  });
  expect(liftOf(...groups(29))).toBeNull();
});
