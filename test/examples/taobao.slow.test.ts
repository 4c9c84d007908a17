// The sizes are those of scikit-learn's best clustering.
import { expect, test } from 'vitest';
import { summariesOf } from '../support/both-ways.js';
import { LARGE_CACHE, TestEngine } from '../support/engine.js';
import {
  beyond,
  datasetEvents,
  example,
  exampleConfig,
  only,
  sizesOf,
} from '../support/examples.js';
import { analyseEvents } from '../support/files.js';
import { needDataset } from '../support/needs.js';
import { chunks } from '../support/sales.js';
import { segment } from '../support/shoal.js';

const FILE = 'taobao-user-behavior-sample.csv.gz';
const SIZES = {
  Hibernating: 54_054,
  Purchasing: 1_664,
  Viewing: 2_680,
  Collecting: 2_131,
  Hesitating: 3_459,
};
const taobao = exampleConfig('taobao');
const config = { ...taobao, segmentations: only(taobao.segmentations) };

test('the example finds the five types', async (context) => {
  const { summary } = await segment(needDataset(context, FILE), '--config', example('taobao'));
  expect(beyond(0.03, sizesOf(summary.segmentations.journey), SIZES)).toEqual([]);
});

test('and so does each of ten seeds', async (context) => {
  const events = await datasetEvents(context, FILE, config);
  for (let seed = 2; seed <= 11; seed++) {
    const { overview } = await analyseEvents(events, { ...config, seed }, { areParsed: true });
    const { journey } = overview.segmentations;
    expect(beyond(0.03, sizesOf(journey), SIZES), `seed ${seed}`).toEqual([]);
  }
});

test('and a stream in time order', async (context) => {
  const events = (await datasetEvents(context, FILE, config)).sort((a, b) => a.time - b.time);
  const engine = new TestEngine(config, { cacheBytes: LARGE_CACHE });
  for (const part of chunks(events, 6_000)) {
    await engine.apply(part);
    await engine.settle({ quiet: false });
  }
  await engine.settle();
  const { journey } = summariesOf(engine);
  expect(beyond(0.15, sizesOf(journey), SIZES)).toEqual([]);
});
