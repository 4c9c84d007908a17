import type { Frame } from '../math/frame.js';
import type { Model } from './model.js';
import type { Activity } from './sample.js';

export type ModelContent = Partial<Omit<Model, 'name' | 'version' | 'time'>>;

/** What the learner knows of a pool, beside its rows. The activity is that since the last pool. */
export interface PoolInfo extends Activity {
  /** Stream time; 0 until an event with a date has come. */
  now: number;
  /** The stream day, or else the wall clock's. */
  day: number;
  /** How many days the events span. With no dates, there is no history to wait for. */
  ageDays: number;
  /** How many it is a sample of. */
  population: number;
  /** Whether it was drawn at the end of a load of history. */
  endsLoad: boolean;
  /** The number that a new version would get. */
  version: number;
}

/** Keeps one model up to date. `pool` is the newest sample of every partition, together. */
export interface Trainer {
  /** What the data lacks for a model, if anything. */
  shortfall(pool: Frame): string | undefined;
  /** Takes in one partition's new sample. */
  learn(sample: Frame, poolSize: number): void;
  /** A model that is worth publishing, if there is one. A refit is slow, and must be allowed. */
  review(pool: Frame, mayRefit: boolean, info: PoolInfo): ModelContent | undefined;
}
