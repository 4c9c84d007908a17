import type { Customer } from '../../customers/customer.js';
import type { Journey } from '../../customers/journeys/journey.js';
import type { Overview, SegmentationSummary } from '../../engine/overview.js';
import type { Settings } from '../../models/definitions/settings.js';
import type { Findings } from '../../models/fit-once.js';
import type { Review } from '../../models/learner.js';
import type { Models } from '../../models/model.js';

/** Every model fitted to some files, and everyone labelled by them. */
export interface Analysis {
  today: number;
  settings: Settings;
  models: Models;
  /** The models that the data was not enough for. */
  waiting: Review['waiting'];
  overview: Overview<SegmentationSummary & Findings>;
  /** Those that the config's customer filter and limits let through; of a large file, a sample. */
  customers: Customer[];
  /** Of a large file, a sample. */
  journeys: Journey[];
  journeyCount: number;
}

/** The models, before anyone is labelled: the overview's segments are still empty. */
export type Fitted = Pick<Analysis, 'today' | 'settings' | 'models' | 'overview'>;
