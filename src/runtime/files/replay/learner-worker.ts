// A replay's learning, in two halves that run side by side. No model depends on another, so the
// results are those of one learner.
import type { Config } from '../../../config/schema.js';
import { toSettings } from '../../../config/to-settings.js';
import { Frame } from '../../../math/frame.js';
import type { Settings } from '../../../models/definitions/settings.js';
import { Learner, type Review } from '../../../models/learner.js';
import { Models } from '../../../models/model.js';
import type { Sample } from '../../../models/sample.js';
import { leaveUndescribed } from '../../../segments/training/describe-clusters.js';

/** Learns whichever models it is given samples of. */
export class ReplayLearner {
  readonly #learner: Learner;

  constructor(settings: Settings) {
    this.#learner = new Learner(settings, new Models(), 1, leaveUndescribed);
  }

  review(samples: Sample[], wallTime: number): Review {
    for (const { rows, ...sample } of samples)
      this.#learner.learn({ ...sample, rows: new Frame(rows.columns, rows.values) }, wallTime);
    return this.#learner.review(wallTime);
  }
}

/** The models of the second thread: every other k-means segmentation, from the first, which is usually the slowest. */
export const learnedApart = ({ segmentations }: Settings): string[] =>
  segmentations
    .filter(({ method }) => method === 'k-means')
    .flatMap(({ name }, i) => (i % 2 === 0 ? name : []));

export const start = (config: Config): ReplayLearner => new ReplayLearner(toSettings(config));
