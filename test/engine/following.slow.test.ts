// CDNOW's customers all joined in its first 12 weeks, so the best fit keeps changing as they age.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { summariesOf } from '../support/both-ways.js';
import { DAY, LARGE_CACHE, TestEngine } from '../support/engine.js';
import { only } from '../support/examples.js';
import { needDataset } from '../support/needs.js';
import { purchase } from '../support/sales.js';
import { inertiaRatioOf, namesOf, steadinessOf } from '../support/steady.js';

function salesOf(file) {
  return readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => {
      const [id, , date, , amount] = line.trim().split(/\s+/);
      const noon = Date.parse(date.replace(/(....)(..)(..)/, '$1-$2-$3')) + DAY / 2;
      return purchase(id, noon, Number(amount));
    });
}

test('a settled model ends within 3% of the best fit, is never 10% behind, and causes at most a quarter of the moves', async (context) => {
  const sales = salesOf(needDataset(context, 'CDNOW_sample.txt'));
  const days = sales.map(({ time }) => Math.floor(time / DAY));
  const ids = [...new Set(sales.map(({ customerId }) => customerId))];
  const [first, last] = [Math.min(...days), Math.max(...days)];
  const engine = new TestEngine(
    { segmentations: only({ rfm: {} }), expense: false },
    { publishes: false, cacheBytes: LARGE_CACHE },
  );
  const learn = engine.learner.learn.bind(engine.learner);
  engine.learner.learn = (sample, time) => sample.model === 'rfm' && learn(sample, time);
  const [ratios, names] = [[], new Set()];
  for (let day = first; day <= last; day++) {
    await engine.send(
      sales.filter((_, i) => days[i] === day),
      { type: 'view', time: (day + 0.6) * DAY },
    );
    await engine.settle({ quiet: false });
    if (day < first + 90) continue;
    names.add(namesOf(summariesOf(engine).rfm).join());
    if ((day - first) % 30 === 0 || day === last)
      ratios.push(inertiaRatioOf(ids.map((id) => engine.record(id))));
  }
  const { modelShare, worstDay } = steadinessOf(engine.transitions, first + 90);
  expect(names.size).toBe(1);
  expect(ratios.at(-1)).toBeLessThan(1.03);
  expect(Math.max(...ratios)).toBeLessThan(1.1);
  expect(modelShare).toBeLessThan(0.25);
  expect(worstDay).toBeLessThan(0.05);
}, 400_000);
