import { expect, test } from 'vitest';
import { ActivityCounter } from '../../src/engine/activity.js';
import { MoveBudget } from '../../src/segments/training/move-budget.js';

test.each([
  ['on that day', { modelVersion: 8, day: 10 }, 0.09],
  ['only today', { modelVersion: 8, day: 11 }, 0.03],
  ['not yet', { modelVersion: 7, day: 9 }, 0.03],
])(
  "if yesterday's version moved its members %s, today's budget is what is safe",
  (_, move, left) => {
    const budget = new MoveBudget(0.1, { day: 10, moved: 0, movedBefore: 0, credit: 0 }, 7);
    budget.spend(0.06, 8);
    const counter = new ActivityCounter(0);
    counter.add({ segmentation: 'rfm', from: 'Loyal', cause: 'model', ...move }, move.day);
    const sample = { model: 'rfm' };
    counter.stamp([sample], 1, 11);
    budget.turnTo({ day: 11, ...sample.activity });
    expect(budget.left).toBeCloseTo(left);
  },
);
