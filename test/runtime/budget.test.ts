import { afterEach, expect, test, vi } from 'vitest';
import { Budget } from '../../src/service/budget.js';

afterEach(() => vi.useRealTimers());

test('work gets its share of the time, after what was saved up is spent', () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const budget = new Budget(() => 0.25, 100);
  const waitAfter = (workMs) => {
    const start = performance.now();
    vi.advanceTimersByTime(workMs);
    budget.spend(start);
    return budget.waitMs();
  };
  vi.advanceTimersByTime(60_000);
  expect([20, 20, 20].map(waitAfter)).toEqual([0, 20, 80]);
});
