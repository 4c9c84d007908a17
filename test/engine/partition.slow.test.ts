import { expect, test } from 'vitest';
import { BOTH_WAYS } from '../support/both-ways.js';
import { TestEngine } from '../support/engine.js';
import { chunks, shopEvents } from '../support/sales.js';
import { brokenChains, differences, recount } from '../support/verifier.js';

const history = shopEvents(200);

test('published records stay equal to a recount, and transitions form whole chains', async () => {
  const engine = new TestEngine();
  for (const part of chunks(history, 1_500)) {
    await engine.send(part);
    await engine.settle({ quiet: false });
  }
  expect(differences(recount(history), engine.published)).toEqual([]);
  expect(brokenChains(engine.transitions, engine.published)).toEqual([]);
  expect(new Set(engine.transitions.map(({ cause }) => cause))).toEqual(
    new Set(['event', 'time', 'model']),
  );
  const buyers = [...engine.published.values()].filter(({ features }) => features.frequency > 0);
  expect(engine.report.tallies.rfm.tallies.reduce((sum, { size }) => sum + size, 0)).toBe(
    buyers.length,
  );
});

test('with a customer filter, a service forecasts the total that a file does', async () => {
  const config = { customers: { filter: 'monetary < 300' } };
  const [file, stream] = await Promise.all(BOTH_WAYS.map(([, run]) => run(history, config)));
  const totalOf = ({ records }) =>
    [...records.values()].reduce(
      (sum, { predictions }) => sum + (predictions.spend?.amount ?? 0),
      0,
    );
  expect(stream.records.size).toBeGreaterThan(1.1 * file.records.size);
  expect(Math.abs(totalOf(stream) / totalOf(file) - 1)).toBeLessThan(0.05);
});
