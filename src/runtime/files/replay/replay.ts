import { type Audiences, summariseAudiences } from '../../../audiences/summary.js';
import { Fault } from '../../../base/errors.js';
import { Thread } from '../../../base/thread.js';
import type { Config } from '../../../config/schema.js';
import { statusesOf } from '../../../engine/audience-statuses.js';
import type { Outputs } from '../../../engine/outputs.js';
import { overviewOf } from '../../../engine/overview.js';
import { Partition } from '../../../engine/partition.js';
import { PartitionState } from '../../../engine/partition-state.js';
import type { SweepResult } from '../../../engine/sweep-schedule.js';
import { formatDay, MS_PER_DAY } from '../../../events/calendar.js';
import type { EventBatch } from '../../../events/event-batch.js';
import type { Refusal } from '../../../events/refusal.js';
import type { Settings } from '../../../models/definitions/settings.js';
import { EXPENSE, Models, SPEND } from '../../../models/model.js';
import { DailyCounts } from '../../../report/replay/daily-counts.js';
import { NO_DISK } from '../../../store/disk.js';
import { RowStore } from '../../../store/row-store.js';
import { MEMORY_BYTES } from '../file-settings.js';
import type { DaysOfEvents } from './days-of-events.js';
import { learnedApart, ReplayLearner } from './learner-worker.js';

/** The service's own partition and learner, on a wall clock that is set to the days of the past. */
export class Replay {
  readonly counts = new DailyCounts();
  readonly models = new Models();
  readonly partition: Partition;
  readonly refusals: Refusal[] = [];
  /** What each segmentation lacked when it was last looked at. */
  readonly shortfalls = new Map<string, string>();
  readonly #settings: Settings;
  readonly #learner: ReplayLearner;
  readonly #thread: Thread<ReplayLearner>;
  #wallTime = 0;
  readonly #outputs: Outputs = {
    transition: (transition) => this.counts.addTransition(transition),
    audienceChange: (change) => this.counts.addAudienceChange(change),
    tombstone: () => undefined,
    expense: () => undefined,
  };

  /** `settings` are those of `config`. */
  constructor(config: Config, settings: Settings) {
    // No label depends on a prediction, so only those that an audience needs are learned.
    const reads = (model: string): boolean =>
      settings.audiences.some(({ models }) => models.includes(model));
    this.#settings = {
      ...settings,
      forecastsSpend: reads(SPEND) || settings.audiences.some(({ holdout }) => holdout > 0),
      expense: reads(EXPENSE) ? settings.expense : undefined,
      audiences: settings.audiences.map((each) => ({ ...each, recommend: 0 })),
      destinations: [],
    };
    const state = new PartitionState(new RowStore(NO_DISK, MEMORY_BYTES), settings);
    const options = { index: 0, count: 1, settings: this.#settings, state, models: this.models };
    this.partition = new Partition({ ...options, input: 'file' }, 0);
    this.#learner = new ReplayLearner(this.#settings);
    this.#thread = new Thread({
      module: 'runtime/files/replay/learner-worker',
      data: config,
      consequence: 'No results were written. Run the command again.',
    });
  }

  close(): Promise<void> {
    return this.#thread.stop();
  }

  /** Yields each day once it is over. Days without events pass too, as they do in a live shop. */
  async *run(events: DaysOfEvents, first: number, last: number): AsyncIterable<number> {
    for (let day = first; day <= last; day++) {
      const midnight = this.#settings.calendar.instantOf(day * MS_PER_DAY);
      this.counts.beginDay(formatDay(day));
      if (day === first) this.#begin(events.undated, midnight);
      else await this.#turnDay(midnight);
      for (const batch of events.take(day)) this.#apply(batch, batch.times[0]);
      yield day;
    }
  }

  /** As the last day's last event left them. */
  async audiences(): Promise<Audiences> {
    const { audiences } = this.#settings;
    if (audiences.length > 0) await this.#sweep(this.#wallTime);
    return summariseAudiences(
      audiences,
      [statusesOf(this.partition, this.#wallTime)],
      this.#settings.margin,
    );
  }

  /** Segmentations by rules are in force before any event. */
  #begin(undated: EventBatch, wallTime: number): void {
    this.counts.note(overviewOf([], this.models, this.#settings).segmentations, new Map());
    this.#apply(undated, wallTime);
  }

  #apply(batch: EventBatch, wallTime: number): void {
    this.#wallTime = wallTime;
    this.partition.audiences.advance(false, wallTime);
    while (this.partition.hasDueTimers(wallTime))
      this.partition.fireTimers(wallTime, this.#outputs);
    this.refusals.push(...this.partition.apply(batch, wallTime, this.#outputs).refusals.values());
    this.#commit();
  }

  /** A sweep for the new day, the learner's turn, and another sweep if a model has changed. */
  async #turnDay(wallTime: number): Promise<void> {
    this.partition.audiences.advance(false, wallTime);
    let { report, samples } = await this.#sweep(wallTime);
    const apart = learnedApart(this.#settings);
    const reviews = await Promise.all([
      this.#thread.remote.review(
        samples.filter(({ model }) => apart.includes(model)),
        wallTime,
      ),
      this.#learner.review(
        samples.filter(({ model }) => !apart.includes(model)),
        wallTime,
      ),
    ]);
    for (const { model, shortfall } of reviews.flatMap(({ waiting }) => waiting))
      this.shortfalls.set(model, shortfall);
    const models = reviews.flatMap((review) => review.models);
    for (const model of models) this.models.adopt(model);
    if (models.length > 0) ({ report } = await this.#sweep(wallTime));
    const { segmentations } = overviewOf(report ? [report] : [], this.models, this.#settings);
    this.counts.note(segmentations, new Map(reviews.flatMap(({ adopted }) => [...adopted])));
  }

  async #sweep(wallTime: number): Promise<SweepResult> {
    for (;;) {
      const result = await this.partition.sweep(wallTime, this.#outputs);
      this.#commit();
      if (result) return result;
    }
  }

  #commit(): void {
    const { rows } = this.partition.state;
    // There is no disk, so no row may be taken for written.
    rows.commit(false);
    if (rows.isFull) {
      throw new Fault(
        'The customers do not fit in the memory of a replay. Replay the sales of a part of them, such as every tenth, and scale the counts up.',
      );
    }
    rows.tidy();
  }
}
