import { overviewOf } from '../../src/engine/overview.js';
import { recordOf, standingOf } from '../../src/engine/records.js';
import { TestEngine } from './engine.js';
import { analyseEvents } from './files.js';

/** As `shoal segment` would. */
async function asFile(events, config) {
  const { overview, customers, today, models, waiting, settings } = await analyseEvents(
    events,
    config,
  );
  const now = { day: today, isDated: true };
  return {
    segmentations: overview.segmentations,
    records: new Map(
      customers.map((each) => [each.id, recordOf(standingOf(each, now, models, settings))]),
    ),
    waiting: new Map(waiting.map(({ model, shortfall }) => [model, shortfall])),
  };
}

export const summariesOf = ({ report, models, settings }) =>
  overviewOf([report], models, settings).segmentations;

/** As a service would. */
async function asStream(events, config) {
  const engine = new TestEngine(config);
  await engine.send(events);
  await engine.settle();
  return { segmentations: summariesOf(engine), records: engine.published, waiting: engine.waiting };
}

export const BOTH_WAYS = [
  ['a file', asFile],
  ['a stream', asStream],
];
