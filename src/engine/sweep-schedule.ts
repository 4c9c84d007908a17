import type { Settings } from '../models/definitions/settings.js';
import { EXPENSE, type Models, SPEND } from '../models/model.js';
import type { Sample } from '../models/training/sample.js';
import type { PartitionState } from './partition-state.js';
import { Sampler, usesJourneys } from './sampler.js';
import type { Moment } from './stream-clock.js';
import { Sweep } from './sweep.js';
import { type Report, SweepStats } from './sweep-stats.js';

/** The learner's sample, over all partitions. */
const SAMPLE_ROWS = 8_192;
const MIN_PARTITION_SAMPLE_ROWS = 256;
/** Events for this share of the customers are worth a new sample before the day is over. */
const RESAMPLE_SHARE = 0.02;
const MIN_REST_MS = 250;
/** A sweep that would only freshen the counts waits this many times as long as the last took. */
const RECOUNT_REST_FACTOR = 4;

export interface SweepResult {
  report: Report;
  samples: Sample[];
}

interface Running {
  sweep: Sweep;
  day: number;
  published: string;
  startedAt: number;
}

/** Decides when a partition is swept, and what each sweep is for. */
export class SweepSchedule {
  #running: Running | undefined;
  #last: { day: number; revision: number } | undefined;
  #endedAt = Number.NEGATIVE_INFINITY;
  #tookMs = 0;
  #uncounted = 0;
  #unsampled = 0;

  constructor(
    private readonly partition: number,
    private readonly partitions: number,
    private readonly settings: Settings,
    private readonly state: PartitionState,
    private readonly models: Models,
  ) {}

  get isOnNewDay(): boolean {
    return this.#running !== undefined && this.#running.day !== this.state.progress.sweptDay;
  }

  noteEvents(count: number): void {
    this.#uncounted += count;
    this.#unsampled += count;
  }

  isDue(today: number, wallTime: number): boolean {
    if (this.#running) return true;
    // A wall clock that was set back must not hold the sweep up.
    const rested = Math.abs(wallTime - this.#endedAt);
    if (rested < MIN_REST_MS) return false;
    if (this.#last?.day !== today || this.#last.revision !== this.models.revision) return true;
    if (this.#wantsSample(today)) return rested >= this.#tookMs;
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
  finish({ time, isDated }: Moment, wallTime: number): SweepResult | undefined {
    if (!this.#running?.sweep.isDone) return undefined;
    const { sweep, day, published, startedAt } = this.#running;
    const { partition, state } = this;
    this.#running = undefined;
    this.#endedAt = wallTime;
    this.#tookMs = wallTime - startedAt;
    state.progress.sweptDay = day;
    state.progress.published = published;
    const { stats, sampler } = sweep.plan;
    const { customers } = state.progress;
    return {
      report: { partition, now: isDated ? time : null, customers, tallies: stats.tallies() },
      samples: sampler?.samples(partition, isDated ? time : 0) ?? [],
    };
  }

  #wantsSample(today: number): boolean {
    const enough = Math.max(1, RESAMPLE_SHARE * this.state.progress.customers);
    return this.#last?.day !== today || this.#unsampled >= enough;
  }

  #start({ day, isDated }: Moment, startedAt: number): Running {
    const { settings, state, models } = this;
    const samples = this.#wantsSample(day);
    const rows = Math.max(MIN_PARTITION_SAMPLE_ROWS, Math.ceil(SAMPLE_ROWS / this.partitions));
    const journeys = usesJourneys(settings, state.progress.hasBrowsing) ? rows : 0;
    const sampler = samples ? new Sampler(settings, { customers: rows, journeys }) : undefined;
    const stats = new SweepStats(models.active(settings.segmentations));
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
    ].join('/');
    const republishes = published !== state.progress.published;
    this.#last = { day, revision: models.revision };
    this.#uncounted = 0;
    if (samples) this.#unsampled = 0;
    const sweep = new Sweep(state, settings, models, { stats, sampler, republishes });
    return { sweep, day, published, startedAt };
  }
}
