import fc from 'fast-check';
import { test } from 'vitest';
import { expectSound, predictAll, times } from './ledgers.js';

test('forecasts are finite and not negative, whatever they were fitted to', () => {
  const habit = fc.record({
    orders: fc.constantFrom(1, 1, 2, 5, 40),
    gap: fc.constantFrom(0, 1, 30, 200),
    silence: fc.constantFrom(0, 6, 100, 400, 2_000),
    amount: fc.constantFrom(0, 0.0001, 20, 1e9),
    alike: fc.constantFrom(1, 35),
  });
  const salesOf = ({ orders, gap, silence, amount, alike }) =>
    times(alike, () => times(orders, (n) => [10_000 - silence - n * gap, amount]));
  const enough = times(20, () => [[9_990, 0]]);
  fc.assert(
    fc.property(fc.array(habit, { maxLength: 6 }), fc.constantFrom(1, 90, 366), (habits, days) =>
      expectSound(predictAll([...enough, ...habits.flatMap(salesOf)], 10_000, days).predictions),
    ),
    { seed: 1, numRuns: 150 },
  );
});
