import { saveCounts } from '../audiences/counts-rows.js';
import { AudienceStats } from '../audiences/tally.js';
import { EXPENSE, SPEND } from '../models/model.js';
import type { Sample } from '../models/sample.js';
import type { Unsettled } from './audience-roster.js';
import type { PurchaseSchedule } from './purchase-schedule.js';
import { Sampler, usesJourneys } from './sampler.js';
import type { Moment } from './stream-clock.js';
import { Sweep, type Swept } from './sweep.js';
import { type Report, SweepStats } from './sweep-stats.js';

/** The size of the learner's sample, summed over all partitions. */
const SAMPLE_ROWS = 8_192;
const MIN_PARTITION_SAMPLE_ROWS = 32;
/** A new sample is drawn within the day once the events number this share of the customers. */
const RESAMPLE_SHARE = 0.02;
const MIN_REST_MS = 250;
/**
 * A sweep that would only refresh the counts waits this many times as long as the last sweep took.
 */
const RECOUNT_REST_FACTOR = 4;

export interface SweepResult {
  /** Undefined for the sweep that samples a load of history, which labels and counts nobody. */
  report: Report | undefined;
  samples: Sample[];
}

interface Running {
  sweep: Sweep;
  day: number;
  published: string;
  startedAt: number;
  /** For a sweep that only samples a load of history: that load's number. */
  sampledLoad: number | undefined;
  /**
   * The unsettled audiences that this sweep settles, by finding every customer who already matches.
   */
  settles: Unsettled[];
}

/** Decides when a partition is swept, and what each sweep is for. */
export class SweepSchedule {
  #running: Running | undefined;
  #last: { day: number; revision: number; productEpoch: number } | undefined;
  #endedAt = Number.NEGATIVE_INFINITY;
  #tookMs = 0;
  #uncounted = 0;
  #unsampled = 0;

  constructor(
    private readonly partition: number,
    private readonly partitions: number,
    private readonly swept: Swept,
    /** Undefined on files, where sweeps do not sample purchases for recommendations. */
    private readonly purchases: PurchaseSchedule | undefined,
  ) {}

  /** Whether labels are waiting for the sweep, because it is the day's first or it ends a load. */
  get isAwaited(): boolean {
    const { load, state } = this.swept;
    if (load.isRefitting || load.status.phase === 'labelling') return true;
    return this.#running !== undefined && this.#running.day !== state.progress.sweptDay;
  }

  noteEvents(count: number): void {
    this.#uncounted += count;
    this.#unsampled += count;
  }

  /** Records changes that make the counts stale, but do not call for a new sample. */
  noteChanges(count: number): void {
    this.#uncounted += count;
  }

  isDue(now: Moment, wallTime: number): boolean {
    const { day: today, isDated } = now;
    const { load, state, watermark } = this.swept;
    const { customers, erasures } = state.progress;
    // A refit interrupts an ordinary sweep, and a load that continues invalidates its sample.
    if (
      this.#running &&
      this.#running.sampledLoad !== (load.isRefitting ? load.status.number : undefined)
    )
      this.#running = this.#last = undefined;
    if (this.#running) return true;
    if (load.isRefitting || load.status.phase === 'labelling') {
      const isCaughtUp = watermark.isHeld || now.watermark >= Math.min(load.endTime ?? 0, now.time);
      return isCaughtUp && (load.wantsSample || !load.isRefitting);
    }
    if (!isDated && customers + erasures === 0) return false;
    // A wall clock that was set back must not hold the sweep up.
    const rested = Math.abs(wallTime - this.#endedAt);
    if (rested < MIN_REST_MS) return false;
    if (this.#last?.day !== today || this.#last.revision !== this.#revision) return true;
    if (this.#wantsSample(today)) return rested >= this.#tookMs;
    if (isDated && !load.isLargeHere && this.purchases?.isDue(wallTime, this.#uncounted === 0))
      return rested >= this.#tookMs;
    return (
      this.#uncounted > 0 && rested >= RECOUNT_REST_FACTOR * Math.max(MIN_REST_MS, this.#tookMs)
    );
  }

  /** The sweep under way, or a new one. */
  current(now: Moment, wallTime: number): Sweep {
    this.#running ??= this.#start(now, wallTime);
    return this.#running.sweep;
  }

  /** Records the end of the sweep, if it has ended. */
  finish({ watermark: time, isDated }: Moment, wallTime: number): SweepResult | undefined {
    if (!this.#running?.sweep.isDone) return undefined;
    const { sweep, day, published, startedAt, settles } = this.#running;
    const { partition } = this;
    const { load, audiences, state, settings } = this.swept;
    const { progress } = state;
    const { stats } = sweep.plan;
    // A refit waits for every partition's samples, so a partition that must not sample sends empty
    // ones.
    const sampler =
      sweep.plan.sampler ??
      (stats ? undefined : new Sampler(settings, { customers: 1, journeys: 0 }));
    const { customers, oldest } = progress;
    this.#running = undefined;
    this.#endedAt = wallTime;
    this.#tookMs = wallTime - startedAt;
    const sampledLoad = stats ? null : progress.load.number;
    const origin = { partition, now: isDated ? time : 0, oldest, load: sampledLoad };
    const samples = sampler?.samples(origin) ?? [];
    // The purchases go first, so that the learner has them when the last sample of a load arrives.
    if (sweep.plan.purchases && this.purchases)
      samples.unshift(this.purchases.finish(sweep.plan.purchases, origin, wallTime));
    if (!stats) {
      load.onSampled();
      return { report: undefined, samples };
    }
    if (sweep.plan.releases === load.status.number) load.end();
    audiences.roster.settle(settles);
    audiences.mismatches = sweep.mismatches.counts;
    saveCounts(state.rows, day, sweep.plan.audienceStats.tallies);
    progress.sweptDay = day;
    progress.published = published;
    const now = isDated ? time : null;
    return {
      report: { partition, now, customers, totals: stats.totals, tallies: stats.tallies() },
      samples,
    };
  }

  /**
   * Increases with every change, other than a new day, for which all customers must be
   * re-evaluated.
   */
  get #revision(): number {
    const { models, audiences, state } = this.swept;
    return models.revision + audiences.revision + state.productEpoch;
  }

  #wantsSample(today: number): boolean {
    const enough = Math.max(1, RESAMPLE_SHARE * this.swept.state.progress.customers);
    const { productEpoch } = this.swept.state;
    return (
      this.#last?.day !== today ||
      this.#last.productEpoch !== productEpoch ||
      this.#unsampled >= enough
    );
  }

  #start(now: Moment, startedAt: number): Running {
    const { day, isDated } = now;
    const { settings, state, models, load, audiences, watermark } = this.swept;
    const { isRefitting } = load;
    const { number, phase } = load.status;
    const endsLoad = phase === 'labelling';
    const wantsSample = isRefitting || endsLoad || this.#wantsSample(day);
    const isUnbiased = watermark.mayLearn(now) && (isRefitting || endsLoad || !load.isLargeHere);
    const rows = Math.max(MIN_PARTITION_SAMPLE_ROWS, Math.ceil(SAMPLE_ROWS / this.partitions));
    const journeys = usesJourneys(settings, state.progress.hasBrowsing) ? rows : 0;
    const sampler =
      wantsSample && isUnbiased ? new Sampler(settings, { customers: rows, journeys }) : undefined;
    const stats = isRefitting ? undefined : new SweepStats(models.active(settings.segmentations));
    const scores = settings.segmentations
      .filter(({ method }) => method === 'scores')
      .map(({ name }) => name);
    const versions = [SPEND, EXPENSE, ...scores].map((name) => models.get(name)?.version);
    const published = [
      isDated ? day : '',
      ...versions,
      settings.horizonDays,
      settings.windowDays,
      settings.expense?.signature,
      // Only an event filter makes a record depend on the products.
      ...(settings.eventFilter && state.productEpoch > 0 ? [state.productEpoch] : []),
      ...(settings.republishesDaily ? [] : ['changed']),
    ].join('/');
    const republishes = published !== state.progress.published;
    const reviews = endsLoad || this.#last?.day !== day || this.#last.revision !== this.#revision;
    if (wantsSample || reviews) this.purchases?.noteChange();
    // A gap in sales does not bias this sample: it ends at the watermark, and has no recency.
    const isDue = !load.isLargeHere && this.purchases?.isDue(startedAt, this.#uncounted === 0);
    const purchases =
      isDated && (isRefitting || endsLoad || isDue) ? this.purchases?.start(day) : undefined;
    this.#last = { day, revision: this.#revision, productEpoch: state.productEpoch };
    this.#uncounted = 0;
    if (wantsSample) this.#unsampled = 0;
    const audienceStats = new AudienceStats(audiences.all);
    const ending = { releases: endsLoad ? number : undefined, isHistoric: endsLoad && load.isBulk };
    const sweep = new Sweep(this.swept, {
      stats,
      sampler,
      purchases,
      republishes,
      reviews,
      audienceStats,
      ...ending,
    });
    const sampledLoad = isRefitting ? number : undefined;
    return { sweep, day, published, startedAt, sampledLoad, settles: audiences.settleable() };
  }
}
