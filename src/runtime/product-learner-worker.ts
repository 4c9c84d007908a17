// The thread that fits recommendations and signatures.

import { wallNow } from '../base/wall-clock.js';
import { toSettings } from '../config/to-settings.js';
import type { Review } from '../models/learner.js';
import { Models } from '../models/model.js';
import { ProductLearner } from '../models/product-learner.js';
import type { Sample } from '../models/sample.js';
import type { LearnerStart } from './learner-worker.js';

export interface ProductLearnerWorker {
  review(samples: Sample[], endsLoad: boolean): Review;
}

export function start({ config, published, partitions }: LearnerStart): ProductLearnerWorker {
  const learner = new ProductLearner(toSettings(config), Models.of(published), partitions);
  return {
    review(samples, endsLoad) {
      for (const sample of samples) learner.learn(sample, wallNow());
      return learner.review(wallNow(), endsLoad);
    },
  };
}
