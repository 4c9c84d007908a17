// The learner's thread. A refit takes up to a second, and events must not wait for it.

import { wallNow } from '../base/wall-clock.js';
import type { Config } from '../config/schema.js';
import { toSettings } from '../config/to-settings.js';
import { Frame } from '../math/frame.js';
import { type Adoption, Learner, type Review } from '../models/learner.js';
import { type Model, Models } from '../models/model.js';
import type { Sample } from '../models/sample.js';

export interface LearnerStart {
  config: Config;
  published: Model[];
  partitions: number;
}

export interface LearnerWorker {
  review(samples: Sample[]): Review;
  adopt(segmentation: string, id: number | undefined): Adoption;
}

export function start({ config, published, partitions }: LearnerStart): LearnerWorker {
  const settings = toSettings(config);
  const learner = new Learner(settings, Models.of(published), partitions);
  return {
    review(samples) {
      for (const { rows, ...sample } of samples)
        learner.learn({ ...sample, rows: new Frame(rows.columns, rows.values) }, wallNow());
      return learner.review(wallNow());
    },
    adopt: (segmentation, id) => learner.adopt(segmentation, id, wallNow()),
  };
}
