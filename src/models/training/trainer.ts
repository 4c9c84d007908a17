import type { Frame } from '../../learning/frame.js';
import type { Model } from '../model.js';

export type ModelContent = Partial<Pick<Model, 'clusters' | 'spend' | 'expense'>>;

/** The stream time of a pool, and how many it is a sample of. */
export interface PoolInfo {
  now: number;
  population: number;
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
