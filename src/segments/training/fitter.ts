import type { Frame } from '../../math/frame.js';
import type { Proposal } from '../../models/model.js';
import type { PoolInfo } from '../../models/trainer.js';
import type { Clusters } from '../clusters.js';

/** A change that is too large to make unasked. */
export interface Offer {
  kind: Proposal['kind'];
  clusters: Clusters;
}

/** What a settled segmentation may still do today. */
export interface Allowance {
  /** The share of members that may be moved today. */
  share: number;
  /** And in all, over as many days as that takes. */
  credit: number;
  /** The share that a version would move, at most. */
  movesOf(next: Clusters): number;
}

/** One way to find segments. When its fits come into force is for `SegmentationTrainer` to say. */
export interface Fitter {
  /** What the data lacks for a first fit, if anything. */
  shortfall(pool: Frame): string | undefined;
  /** Takes in one partition's new sample. */
  learn(sample: Frame): void;
  /** Goes on from these clusters. */
  resume(clusters: Clusters): void;
  first(pool: Frame, firstId: number): Clusters;
  /** A better fit, if there is one, however many it moves and whatever it renames. */
  form(present: Clusters, pool: Frame, mayRefit: boolean, info: PoolInfo): Clusters | undefined;
  /** A step towards a better fit, with the same ids and names. */
  follow(
    present: Clusters,
    pool: Frame,
    allowance: Allowance,
    info: PoolInfo,
  ): Clusters | undefined;
  /** A fit from scratch, with the same ids and names. */
  refit(present: Clusters, pool: Frame): Clusters;
  /** A fit that small steps cannot reach. One that is on offer already has a lower bar. */
  offer(present: Clusters, pool: Frame, isOnOffer: boolean): Offer | undefined;
}
