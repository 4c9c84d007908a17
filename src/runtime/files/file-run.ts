import { refuseAtOnce } from '../../engine/admission.js';
import { usesJourneys } from '../../engine/sampler.js';
import { MS_PER_DAY } from '../../events/calendar.js';
import { ABSENT, type EventBatch, typeCodeOf } from '../../events/event-batch.js';
import { LIMITS } from '../../events/limits.js';
import { Refusal } from '../../events/refusal.js';
import { countRows, type RowBatch } from '../../ingest/files/row-batch.js';
import type { Settings } from '../../models/definitions/settings.js';
import type { RowCounts } from '../../report/results/results-folder.js';
import { FileProducts } from './file-products.js';
import { type FileOptions, fileSettingsOf, MEMORY_BYTES } from './file-settings.js';
import { FileWorkers } from './file-workers.js';
import { JOINED, WATCHED } from './lane.js';
import { Lanes } from './lanes.js';
import type { RejectedRow, SourceRow } from './parcel.js';
import { goesOn, SeenCategories } from './receipts.js';
import { SeenAttributes } from './seen-attributes.js';

const [PROFILE, ERASE, MERGE, PRODUCT] = (['profile', 'erase', 'merge', 'product'] as const).map(
  typeCodeOf,
);

/** A parcel's texts may take one part in so many of the rows' memory. */
const PARCELS_IN_MEMORY = 128;

/** What some files came to, once they are folded. */
export interface Folded {
  /** The day that recency counts to. */
  today: number;
  /** The moment that audiences are judged at: the newest event's, or the end of a day that was chosen. */
  time: number;
  customers: number;
  /** At least as many as there are journeys; 0 if nothing has a use for them. */
  steps: number;
}

/** The runtime for files: it spreads their rows by customer over the engine's partitions. */
export class FileRun {
  readonly settings: Settings;
  readonly workers: FileWorkers;
  readonly counts: RowCounts = { read: 0, accepted: 0, anonymous: 0, filtered: 0, rejected: 0 };
  readonly attributes: SeenAttributes;
  readonly #wallTime: number;
  readonly #lanes: Lanes;
  readonly #products: FileProducts;
  readonly #categories = new SeenCategories();
  #steps = 0;

  constructor(
    options: FileOptions,
    /** Events after this day are filtered. */
    private readonly lastDay: number | undefined,
    private readonly onRejected: (row: SourceRow, reason: string) => void,
  ) {
    this.settings = fileSettingsOf(options);
    this.attributes = new SeenAttributes(this.settings);
    // A day that the user has chosen is safe from a wrong date.
    this.#wallTime = Math.max(Date.now(), ((lastDay ?? 0) + 2) * MS_PER_DAY);
    this.workers = new FileWorkers(options, this.#wallTime);
    const mostBytes = (options.memoryBytes ?? MEMORY_BYTES) / PARCELS_IN_MEMORY;
    this.#products = new FileProducts(this.workers);
    this.#lanes = new Lanes(this.workers, mostBytes, this.#wallTime);
  }

  get hasProducts(): boolean {
    return this.#products.size > 0;
  }

  async add(rows: RowBatch): Promise<void> {
    const { file, events, lines } = rows;
    const { calendar, eventFilter } = this.settings;
    const refused: RejectedRow[] = rows.refused.map(({ line, text, refusal }) => ({
      file,
      line,
      text,
      reason: refusal.reason,
    }));
    this.counts.read += countRows(rows);
    this.counts.filtered += rows.leftOut;
    const ways = new Uint8Array(events.count);
    for (let event = 0; event < events.count; event++) {
      const time = events.times[event];
      if (events.attributes.size > 0) this.attributes.add(events, event);
      // Whoever has asked to be erased is left out of the past too, and a corrected product applies to it.
      if (
        this.lastDay !== undefined &&
        calendar.dayOf(time) > this.lastDay &&
        events.types[event] !== ERASE &&
        events.types[event] !== PRODUCT
      ) {
        this.counts.filtered += events.rows[event];
        continue;
      }
      const type = events.types[event];
      const bearsOnOthers = type === MERGE || type === ERASE;
      const outcome =
        refuseAtOnce(events, event, this.settings.rates, this.#wallTime) ??
        (type === PRODUCT ? this.#products.add(events, event) : undefined) ??
        (bearsOnOthers ? await this.#lanes.follow(rows, event, ways) : undefined);
      if (outcome instanceof Refusal)
        refused.push({
          file,
          line: lines[event],
          text: rows.textOf(event),
          rows: events.rows[event],
          reason: outcome.reason,
        });
      else if (outcome !== undefined) this.counts[outcome ? 'accepted' : 'filtered']++;
      if (outcome !== undefined || bearsOnOthers) continue;
      this.#lanes.pick(events, event);
      // A filter or a limit may take one row of a receipt and leave another.
      const mayJoin = !eventFilter && event > 0 && ways[event - 1] !== WATCHED;
      if (this.#look(events, event)) ways[event] = WATCHED;
      else if (mayJoin && goesOn(events, event)) ways[event] = JOINED;
    }
    this.#reject(refused.sort((a, b) => a.line - b.line));
    await this.#products.send();
    await this.#lanes.take(rows, ways);
  }

  /** For when every row has been added. */
  async finish(): Promise<Folded> {
    await this.#lanes.finish();
    const parts = await this.workers.onEach((worker, index) => worker.finish(index));
    for (const { counts } of parts)
      for (const name of ['accepted', 'anonymous', 'filtered'] as const)
        this.counts[name] += counts[name];
    const rejected = parts.flatMap((part) => part.rejected);
    this.#reject(rejected.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line));
    const all = parts.map(({ progress }) => progress);
    // A customer table alone has no dates.
    const now = Math.max(...all.map((progress) => progress.now ?? 0)) || this.#wallTime;
    const hasBrowsing = all.some((progress) => progress.hasBrowsing);
    return {
      today: this.lastDay ?? this.settings.calendar.dayOf(now),
      time:
        this.lastDay === undefined
          ? now
          : this.settings.calendar.instantOf((this.lastDay + 1) * MS_PER_DAY) - 1,
      customers: all.reduce((sum, { customers }) => sum + customers, 0),
      steps: usesJourneys(this.settings, hasBrowsing) ? this.#steps : 0,
    };
  }

  /** All customers' money, in ten-thousandths. For when their samples have been drawn. */
  async net(): Promise<number> {
    const parts = await this.workers.onEach((worker, index) => worker.net(index));
    return parts.reduce((sum, part) => sum + part, 0);
  }

  /** Notes what an event holds, and returns whether a limit on one customer might refuse it. */
  #look(events: EventBatch, event: number): boolean {
    if (events.types[event] === PROFILE)
      return this.attributes.ofCustomers.size > LIMITS.attributes;
    for (let line = events.lineStarts[event]; line < events.lineStarts[event + 1]; line++)
      if (events.items[line] !== ABSENT) this.#steps++;
    return this.#categories.add(events, event) && this.#categories.areMany;
  }

  #reject(rows: readonly RejectedRow[]): void {
    for (const row of rows) {
      this.counts.rejected += row.rows ?? 1;
      this.onRejected(row, row.reason);
    }
  }
}
