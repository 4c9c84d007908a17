import type { Event } from '../events/event.js';
import { EventBatch } from '../events/event-batch.js';
import { Refusal } from '../events/refusal.js';
import type { OrderCells } from './cells/order-cells.js';

export interface RefusedRow {
  line: number;
  text: string;
  refusal: Refusal;
  /** How many of the batch's events stand above it. Lines cannot tell: JSON may be all one line. */
  position: number;
}

/** Some rows of one file. The reader reuses the batch, so it is valid only until the next one. */
export interface RowBatch {
  file: string;
  events: EventBatch;
  /** Each event's line number. Only the first `events.count` are of this batch. */
  lines: ArrayLike<number>;
  /** That event's row as written. */
  textOf(index: number): string;
  refused: RefusedRow[];
  /** By event: the number of rows that it represents, if that is not 1. */
  rowCounts: (number | undefined)[];
  /** Rows that give no event: those of cancelled orders, and of versions that another replaces. */
  leftOut: number;
  /** By event: its order's status, total, refund and discount, if the table has such columns. */
  cells: (OrderCells | undefined)[];
  /** By event: the ids that the usual names alone would have given it. */
  formers: (Pick<Event, 'customerId' | 'orderId'> | undefined)[];
}

/** How many rows a batch stands for. */
export function countRows({ events, refused, rowCounts, leftOut }: RowBatch): number {
  let rows = events.count + refused.length + leftOut;
  for (const count of rowCounts) rows += (count ?? 1) - 1;
  return rows;
}

const KEPT = ['order', 'customer', 'namedOrder'] as const;

/** Places in the batch. `namedOrder` is the order of the last event, if that had a customer. */
export type RowAbove = Record<(typeof KEPT)[number], number>;

/** The batch that readers fill. A row's text is kept as a place, since few are ever asked for. */
export class RowBuffer implements RowBatch {
  readonly events = new EventBatch();
  readonly lines: number[] = [];
  refused: RefusedRow[] = [];
  leftOut = 0;
  readonly rowCounts: RowBatch['rowCounts'] = [];
  readonly cells: RowBatch['cells'] = [];
  readonly formers: RowBatch['formers'] = [];
  readonly #sources: string[] = [];
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];

  constructor(readonly file: string) {}

  /** Says where the event that was added last is written. */
  locate(line: number, source: string, start = 0, end = source.length): void {
    const index = this.events.count - 1;
    this.lines[index] = line;
    this.#sources[index] = source;
    this.#starts[index] = start;
    this.#ends[index] = end;
  }

  refuse(line: number, text: string, refusal: Refusal): void {
    this.refused.push({ line, text, refusal, position: this.events.count });
  }

  add(line: number, text: string, event: Event | Refusal, rows = 1): void {
    if (event instanceof Refusal) this.refuse(line, text, event);
    else {
      if (rows !== 1) this.rowCounts[this.events.count] = rows;
      this.events.push(event);
      this.locate(line, text);
    }
  }

  /** Adds an event of another batch as it is. */
  copy(from: RowBatch, event: number): void {
    this.events.append(from.events, event);
    this.locate(from.lines[event], from.textOf(event));
  }

  textOf(index: number): string {
    return this.#sources[index].slice(this.#starts[index], this.#ends[index]);
  }

  /** The ids of the row above are put back, at new places, since the next row may need them. */
  clear(above?: RowAbove): void {
    const { events } = this;
    const texts = above ? KEPT.map((id) => events.textAt(above[id])) : [];
    events.clear();
    if (above) for (const [i, id] of KEPT.entries()) above[id] = events.addText(texts[i]);
    this.refused = [];
    this.leftOut = this.rowCounts.length = this.cells.length = this.formers.length = 0;
  }
}

/** A batch's events and refusals as objects, in the order of the file. */
export function* rowsOf(
  batch: RowBatch,
): Iterable<{ line: number; text: string; event: Event | Refusal; rows: number }> {
  const { events, lines, refused } = batch;
  for (let index = 0, next = 0; index <= events.count; index++) {
    for (; refused[next]?.position === index; next++) {
      const { line, text, refusal } = refused[next];
      yield { line, text, event: refusal, rows: 1 };
    }
    if (index < events.count)
      yield {
        line: lines[index],
        text: batch.textOf(index),
        event: events.event(index),
        rows: batch.rowCounts[index] ?? 1,
      };
  }
}
