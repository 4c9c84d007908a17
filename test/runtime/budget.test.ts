import { afterEach, expect, test, vi } from 'vitest';
import { Budget } from '../../src/runtime/budget.js';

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

test('what was spent while the share was low is paid off at the share of the moment', () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  let share = 0.01;
  const budget = new Budget(() => share, 0);
  const start = performance.now();
  vi.advanceTimersByTime(1_000);
  budget.spend(start);
  expect(budget.waitMs()).toBe(99_000);
  share = 0.5;
  expect(budget.waitMs()).toBe(1_980);
});
