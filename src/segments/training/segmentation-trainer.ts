import type { Random } from '../../base/random.js';
import type { Frame } from '../../math/frame.js';
import type { Segmentation } from '../../models/definitions/segmentation.js';
import {
  type DescribedClusters,
  isCarriedOn,
  type Model,
  type Proposal,
} from '../../models/model.js';
import type { ModelContent, PoolInfo, Trainer } from '../../models/trainer.js';
import { type Clusters, haveSameNames, renamed } from '../clusters.js';
import { movesFrom } from '../moves.js';
import { describe, inertiaRatio, LIVE_ROWS } from './describe-clusters.js';
import type { Fitter } from './fitter.js';
import { type Calm, calmFrom, hasHistory, isReadyToSettle, isUpheaval } from './forming.js';
import { KMeansFitter } from './k-means-fitter.js';
import { MoveBudget } from './move-budget.js';
import { Proposer } from './proposer.js';
import { ScoreFitter } from './score-fitter.js';

/** A refit that catches up with a bulk load must be worth its moves. */
const CATCH_UP_RATIO = 1.01;
/** A standing proposal is published again when its moves, or its gain, have changed by this share. */
const STALE_PROPOSAL = 0.1;

/**
 * Decides which fits of one segmentation come into force. While it forms, every better one does.
 * Once it has settled, its ids and names are fixed, it follows in steps within the move budget, and
 * anything larger is a proposal.
 */
export class SegmentationTrainer implements Trainer {
  readonly #fitter: Fitter;
  readonly #proposer: Proposer;
  readonly #budget: MoveBudget;
  #clusters: DescribedClusters | undefined;
  #proposal: Proposal | null = null;
  #isSettled = false;
  #calm: Calm = { calmSince: 0, calmMembers: 0 };
  /** The config's names when the segments were last named. */
  #naming: string;
  /** Ids are never reused, so that an old label is not taken for a new segment's. */
  #nextId: number;

  constructor(
    private readonly segmentation: Segmentation,
    published: Model | undefined,
    random: Random,
  ) {
    const { clusters, settling, proposal } = published ?? {};
    this.#fitter =
      segmentation.method === 'scores'
        ? new ScoreFitter(segmentation)
        : new KMeansFitter(segmentation, random);
    this.#proposer = new Proposer(segmentation, this.#fitter, random);
    const { day = 0, moved = 0, movedBefore = 0, credit = 0 } = settling ?? {};
    this.#budget = new MoveBudget(segmentation.moveBudget, { day, moved, movedBefore, credit });
    this.#naming = settling?.naming ?? segmentation.naming;
    this.#nextId = Math.max(settling?.nextId ?? 0, idAfter(clusters));
    if (!published || !clusters || !isCarriedOn(published, segmentation)) return;
    this.#clusters = clusters;
    this.#proposal = proposal ?? null;
    this.#isSettled = settling?.isSettled ?? true;
    if (settling) this.#calm = { calmSince: settling.calmSince, calmMembers: settling.calmMembers };
    this.#fitter.resume(clusters);
  }

  get proposal(): Proposal | null {
    return this.#proposal;
  }

  shortfall(pool: Frame): string | undefined {
    return this.#clusters ? undefined : this.#fitter.shortfall(pool);
  }

  learn(sample: Frame): void {
    this.#fitter.learn(sample);
  }

  review(pool: Frame, mayRefit: boolean, info: PoolInfo): ModelContent | undefined {
    if (pool.count === 0) return undefined;
    const [wasSettled, calm] = [this.#isSettled, this.#calm];
    this.#budget.turnTo(info.day, info.skippedDays);
    if (wasSettled) this.#budget.earn(info);
    const next = this.#next(pool, mayRefit, info);
    if (next) this.#take(describe(next, pool, LIVE_ROWS));
    const clusters = this.#clusters as DescribedClusters;
    const standing = this.#proposal;
    const present = {
      clusters,
      proposal: standing,
      isSettled: this.#isSettled,
      nextId: this.#nextId,
    };
    if (mayRefit) {
      const proposal = this.#proposer.search(present, pool, info);
      if (next || !isMuchTheSame(standing, proposal)) this.#proposal = proposal;
    } else if (next) this.#proposal = this.#proposer.update(present, pool, info);
    const isNews =
      next || standing !== this.#proposal || wasSettled !== this.#isSettled || calm !== this.#calm;
    return isNews ? this.#content() : undefined;
  }

  /** The proposal, if the config says that nobody need be asked. */
  get adoptable(): Proposal | null {
    return this.segmentation.adopt === 'auto' ? this.#proposal : null;
  }

  /** There must be a proposal. What comes into force is exactly what it showed. */
  adopt(): ModelContent {
    const { clusters } = this.#proposal as Proposal;
    this.#proposal = null;
    this.#take(clusters);
    this.#fitter.resume(clusters);
    return this.#content();
  }

  #next(pool: Frame, mayRefit: boolean, info: PoolInfo): Clusters | undefined {
    const present = this.#clusters;
    const { namer, naming } = this.segmentation;
    const isRenamed = naming !== this.#naming;
    this.#naming = naming;
    if (!present || info.endsLoad) return this.#fitAnew(present, pool, info);
    // New names in the config are a person's decision, and need no proposal.
    if (isRenamed) return renamed(namer, present);
    if (this.#isSettled) return this.#follow(present, pool, mayRefit, info);
    if (isUpheaval(this.#calm, info)) this.#calm = calmFrom(info);
    // On a day when the model has already moved people freely, the budget could not be kept.
    const isReady = isReadyToSettle(this.#calm, info) && this.#budget.spent.moved === 0;
    const next = isReady ? this.#settle(present) : this.#fitter.form(present, pool, mayRefit, info);
    if (next) this.#budget.exhaust();
    return next;
  }

  /** Provisional names are put right first, and then it settles on the next day. */
  #settle(present: Clusters): Clusters | undefined {
    const named = present.cuts ? present : renamed(this.segmentation.namer, present);
    this.#isSettled = haveSameNames(named, present);
    return this.#isSettled ? undefined : named;
  }

  /** The first fit, or the one that ends a load of history. */
  #fitAnew(present: Clusters | undefined, pool: Frame, info: PoolInfo): Clusters {
    const fitter = this.#fitter;
    const keepsNames = present && (this.#isSettled || fitter.shortfall(pool) !== undefined);
    const next = keepsNames ? fitter.refit(present, pool) : fitter.first(pool, this.#nextId);
    this.#isSettled ||= info.endsLoad && hasHistory(info);
    this.#calm = calmFrom(info);
    fitter.resume(next);
    this.#budget.exhaust();
    return next;
  }

  #follow(present: Clusters, pool: Frame, mayRefit: boolean, info: PoolInfo): Clusters | undefined {
    const [fitter, budget] = [this.#fitter, this.#budget];
    const movesOf = movesFrom(present, pool, this.segmentation.subject);
    const allowance = { share: budget.left, credit: budget.credit, mayRefit, movesOf };
    let next = fitter.follow(present, pool, allowance, info);
    if (mayRefit && budget.isCatchingUp) {
      const refit = fitter.refit(present, pool);
      const isBetter = inertiaRatio(next ?? present, refit, pool) >= CATCH_UP_RATIO;
      if (isBetter && movesOf(refit) <= budget.left) {
        fitter.resume(refit);
        next = refit;
      }
    }
    if (next) budget.spend(movesOf(next));
    return next;
  }

  #take(clusters: DescribedClusters): void {
    this.#clusters = clusters;
    this.#nextId = Math.max(this.#nextId, idAfter(clusters));
  }

  #content(): ModelContent {
    const proposal = this.#proposal;
    const betterK = proposal?.kind === 'k' ? proposal.segments.length : null;
    const settling = {
      isSettled: this.#isSettled,
      ...this.#calm,
      ...this.#budget.spent,
      nextId: this.#nextId,
      k: String(this.segmentation.k),
      naming: this.#naming,
    };
    return { clusters: { ...(this.#clusters as DescribedClusters), betterK }, settling, proposal };
  }
}

const idAfter = (clusters: Clusters | null | undefined): number =>
  Math.max(-1, ...(clusters?.segments.map(({ id }) => id) ?? [])) + 1;

function isMuchTheSame(standing: Proposal | null, fresh: Proposal | null): boolean {
  if (!standing || !fresh) return standing === fresh;
  const isNear = (was: number, is: number, least = 0): boolean =>
    Math.abs(is - was) <= Math.max(least, STALE_PROPOSAL * Math.abs(was));
  return (
    standing.id === fresh.id &&
    isNear(standing.moved, fresh.moved) &&
    isNear(standing.inertiaRatio - 1, fresh.inertiaRatio - 1, 0.01)
  );
}
