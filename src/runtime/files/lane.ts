import { transfer } from '../../base/thread.js';
import type { Event } from '../../events/event.js';
import { EventBatch } from '../../events/event-batch.js';
import type { RowBatch } from '../../ingest/files/row-batch.js';
import { PARCEL_LINES, type Parcel, type SourceRow } from './parcel.js';

/** A row that becomes a further line of the one before it. */
export const JOINED = 1;
/** A row that a customer's limits might refuse, whose text is kept until that is known. */
export const WATCHED = 2;

/** Collects the rows that are on their way to one partition. */
export class Lane {
  /** The batch before, which comes back empty once it is folded. */
  sent = Promise.resolve(new EventBatch());
  /** The rows of the present `RowBatch` that are to come this way. */
  readonly picked: number[] = [];
  #batch = new EventBatch();
  #sources = new Map<number, SourceRow>();

  constructor(
    /** Of a whole parcel. It grows with each that is sent, so that on a small file the workers begin early and have little left at its end. */
    private share: number,
    private readonly mostBytes: number,
    private readonly apply: (parcel: Parcel) => Promise<EventBatch>,
  ) {}

  get isFull(): boolean {
    const { count, lineStarts, byteCount } = this.#batch;
    return (
      Math.max(Math.max(count, lineStarts[count]) / PARCEL_LINES, byteCount / this.mostBytes) >=
      this.share
    );
  }

  /** Copies the picked rows. Writing to one lane at a time keeps its columns in the CPU's cache. */
  take(rows: RowBatch, ways: Uint8Array): void {
    const batch = this.#batch;
    for (const event of this.picked) {
      if (ways[event] === JOINED) {
        batch.appendLines(rows.events, event);
        batch.rows[batch.count - 1]++;
        continue;
      }
      if (ways[event] === WATCHED) {
        const source = {
          file: rows.file,
          line: rows.lines[event],
          text: rows.textOf(event),
          rows: rows.events.rows[event],
        };
        this.#sources.set(batch.count, source);
      }
      batch.append(rows.events, event);
    }
    this.picked.length = 0;
  }

  /** An event that stands for no row. It follows those that have been taken. */
  push(event: Event): void {
    this.#batch.push({ ...event, rows: 0 });
  }

  async send(): Promise<void> {
    const [batch, sources] = [this.#batch, this.#sources];
    if (batch.count === 0) return;
    this.#batch = await this.sent;
    this.share = Math.min(1, 1.6 * this.share);
    this.#sources = new Map();
    const parcel = transfer({ batch, sources }, batch.buffers);
    this.sent = this.apply(parcel).then(EventBatch.revive);
    // Its failure is met at the next turn of this partition.
    this.sent.catch(() => undefined);
  }
}
