import { analyse } from '../../src/batch/analysis.js';
import { BatchFold } from '../../src/batch/batch-fold.js';
import { configSchema } from '../../src/config/schema.js';
import { toSettings } from '../../src/config/to-settings.js';
import { summariseReports } from '../../src/engine/overview.js';
import { recordOf } from '../../src/engine/records.js';
import { parseEvent } from '../../src/events/parse-event.js';
import { TestEngine } from './engine.js';

/** As `shoal segment` would. */
async function asFile(events, config) {
  const settings = toSettings(configSchema.parse(config));
  const fold = new BatchFold(settings, undefined);
  for (const event of events) fold.add(parseEvent(event, settings.calendar), Date.now());
  const { overview, customers, today, models, waiting } = analyse(fold, fold.asOf, settings);
  return {
    segmentations: overview.segmentations,
    records: new Map(customers.map((each) => [each.id, recordOf(each, today, models, settings)])),
    waiting: new Map(waiting.map(({ model, shortfall }) => [model, shortfall])),
  };
}

export const summariesOf = (engine) =>
  summariseReports(engine.models.active(engine.settings.segmentations), [engine.report]);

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
