import { hashUtf8 } from '../base/hashing.js';
import { transfer } from '../base/thread.js';
import { ANONYMOUS, APPLIED, DUPLICATE, ERASED, FILTERED } from '../engine/admission.js';
import { usesJourneys } from '../engine/sampler.js';
import { MS_PER_DAY } from '../events/calendar.js';
import { ABSENT, EventBatch, typeCodeOf } from '../events/event-batch.js';
import { LIMITS, refuseFuture } from '../events/limits.js';
import type { RowBatch } from '../import/row-batch.js';
import type { Settings } from '../models/definitions/settings.js';
import type { RowCounts } from '../output/results-folder.js';
import { FILE_PARTITIONS, type FileOptions, fileSettingsOf } from './file-settings.js';
import { FileWorkers } from './file-workers.js';

/** The more events a partition gets at once, the more of them share a customer's row. */
const BATCH_EVENTS = 1 << 15;
const [PROFILE, ERASE] = [typeCodeOf('profile'), typeCodeOf('erase')];

export interface SourceRow {
  file: string;
  line: number;
  text: string;
}

interface Lane {
  batch: EventBatch;
  /** By event, for those that a customer's limits might refuse. */
  sources: Map<number, SourceRow>;
  /** The batch before, which comes back empty once it is folded. */
  sent: Promise<EventBatch>;
}

/** What some files came to, once they are folded. */
export interface Folded {
  /** The day that recency counts to. */
  today: number;
  customers: number;
  /** At least as many as there are journeys; 0 if nothing has a use for them. */
  steps: number;
}

/** The runtime for files: it spreads their rows by customer over the engine's partitions. */
export class FileRun {
  readonly settings: Settings;
  readonly workers: FileWorkers;
  readonly counts: RowCounts = { read: 0, accepted: 0, anonymous: 0, filtered: 0, rejected: 0 };
  readonly attributeNames = new Set<string>();
  readonly #wallTime: number;
  readonly #lanes: Lane[];
  /** Hashes, until there are more than one customer may have. */
  readonly #categories = new Set<number>();
  readonly #refused: (SourceRow & { reason: string })[] = [];
  #steps = 0;

  constructor(
    options: FileOptions,
    /** Events after this day are filtered. */
    private readonly lastDay: number | undefined,
    private readonly onRejected: (row: SourceRow, reason: string) => void,
  ) {
    this.settings = fileSettingsOf(options);
    // A day that the user has chosen is safe from a wrong date.
    this.#wallTime = Math.max(Date.now(), ((lastDay ?? 0) + 2) * MS_PER_DAY);
    this.workers = new FileWorkers(options, this.#wallTime);
    this.#lanes = Array.from({ length: FILE_PARTITIONS }, () => ({
      batch: new EventBatch(),
      sources: new Map(),
      sent: Promise.resolve(new EventBatch()),
    }));
  }

  async add(rows: RowBatch): Promise<void> {
    const { file, events, lines } = rows;
    const { calendar } = this.settings;
    const refused = rows.refused.map(({ line, text, refusal }) => ({
      file,
      line,
      text,
      reason: refusal.reason,
    }));
    this.counts.read += events.count + refused.length;
    for (let event = 0, lane = this.#lanes[0], lastId = ABSENT; event < events.count; event++) {
      const time = events.times[event];
      // Whoever has asked to be erased is left out of the past too.
      if (
        this.lastDay !== undefined &&
        calendar.dayOf(time) > this.lastDay &&
        events.types[event] !== ERASE
      ) {
        this.counts.filtered++;
        continue;
      }
      const reason =
        time > this.#wallTime ? refuseFuture({ time }, this.#wallTime)?.reason : undefined;
      if (reason !== undefined) {
        refused.push({ file, line: lines[event], text: rows.textOf(event), reason });
        continue;
      }
      const id = events.customers[event];
      if (id !== ABSENT && id !== lastId)
        lane =
          this.#lanes[
            hashUtf8(events.bytes, events.startOf(id), events.endOf(id)) % FILE_PARTITIONS
          ];
      if (id !== ABSENT) lastId = id;
      if (this.#look(events, event))
        lane.sources.set(lane.batch.count, { file, line: lines[event], text: rows.textOf(event) });
      lane.batch.append(events, event);
    }
    this.#reject(refused.sort((a, b) => a.line - b.line));
    for (const [index, { batch }] of this.#lanes.entries())
      if (batch.count >= BATCH_EVENTS || batch.byteCount >= 256 * BATCH_EVENTS)
        await this.#send(index);
  }

  /** For when every row has been added. */
  async finish(): Promise<Folded> {
    for (const index of this.#lanes.keys()) await this.#send(index);
    await Promise.all(this.#lanes.map(({ sent }) => sent));
    this.#reject(this.#refused.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line));
    const all = await this.workers.onEach((worker, index) => worker.progress(index));
    // A customer table alone has no dates.
    const now = Math.max(...all.map((progress) => progress.now ?? 0)) || this.#wallTime;
    const hasBrowsing = all.some((progress) => progress.hasBrowsing);
    return {
      today: this.lastDay ?? this.settings.calendar.dayOf(now),
      customers: all.reduce((sum, { customers }) => sum + customers, 0),
      steps: usesJourneys(this.settings, hasBrowsing) ? this.#steps : 0,
    };
  }

  /** Notes what an event holds, and returns whether a limit on one customer might refuse it. */
  #look(events: EventBatch, event: number): boolean {
    if (events.types[event] === PROFILE) {
      for (const [name] of events.attributes.get(event) ?? []) this.attributeNames.add(name);
      return this.attributeNames.size > LIMITS.attributes;
    }
    let hasCategory = false;
    for (let line = events.lineStarts[event]; line < events.lineStarts[event + 1]; line++) {
      const category = events.categories[line];
      if (events.items[line] !== ABSENT) this.#steps++;
      if (category === ABSENT) continue;
      hasCategory = true;
      if (this.#categories.size < LIMITS.categories)
        this.#categories.add(
          hashUtf8(events.bytes, events.startOf(category), events.endOf(category)) | 0,
        );
    }
    return hasCategory && this.#categories.size >= LIMITS.categories;
  }

  async #send(index: number): Promise<void> {
    const lane = this.#lanes[index];
    const { batch, sources } = lane;
    if (batch.count === 0) return;
    lane.batch = await lane.sent;
    lane.sources = new Map();
    lane.sent = this.workers
      .of(index)
      .apply(index, transfer(batch, batch.buffers))
      .then(({ counts, refusals, batch: emptied }) => {
        this.counts.accepted += counts[APPLIED];
        this.counts.anonymous += counts[ANONYMOUS];
        this.counts.filtered += counts[FILTERED] + counts[DUPLICATE] + counts[ERASED];
        for (const [event, reason] of refusals)
          this.#refused.push({ file: '', line: 0, text: '', ...sources.get(event), reason });
        return EventBatch.revive(emptied);
      });
    // Its failure is met at the next turn of this partition.
    lane.sent.catch(() => undefined);
  }

  #reject(rows: readonly (SourceRow & { reason: string })[]): void {
    this.counts.rejected += rows.length;
    for (const row of rows) this.onRejected(row, row.reason);
  }
}
