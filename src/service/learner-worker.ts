// The learner's thread. A refit takes up to a second, and events must not wait for it.
import { parentPort, workerData } from 'node:worker_threads';
import type { Config } from '../config/schema.js';
import { toSettings } from '../config/to-settings.js';
import type { Sample } from '../engine/sweep-stats.js';
import { Frame } from '../learning/frame.js';
import { type Model, Models } from '../models/model.js';
import { Learner } from '../models/training/learner.js';

export interface LearnerStart {
  config: Config;
  published: Model[];
}

const { config, published }: LearnerStart = workerData;
const models = new Models();
for (const model of published) models.adopt(model);
const learner = new Learner(toSettings(config), models);

parentPort?.on('message', (samples: Sample[]) => {
  for (const { rows, ...sample } of samples)
    learner.learn({ ...sample, rows: new Frame(rows.columns, rows.values) }, Date.now());
  parentPort?.postMessage(learner.review(Date.now()));
});
