import { expect, test } from 'vitest';
import { retailFile } from '../support/retail.js';
import { start } from '../support/shoal.js';

// By numpy, on the same cut: best sellers reach 6.7%, and dense EASE with a trend reaches 12.3%.
test('on Online Retail, recommendations beat both baselines', async (context) => {
  const shoal = start(['recommend', retailFile(context), '--backtest', '--json']);
  const { status, stdout } = await shoal.exited;
  expect(status).toBe(0);
  const scores = JSON.parse(stdout);
  expect(scores.new.bestSellers).toBeCloseTo(0.067, 3);
  expect(scores.new.shoal).toBeGreaterThan(0.123);
  expect(scores.again.shoal).toBeGreaterThan(Math.max(0.38, scores.again.mostFrequent));
});
