// Reads all the files of a command as one input, in which each order counts once.
import { ABSENT } from '../events/event-batch.js';
import type { Books } from './books.js';
import { OrderAssembler } from './orders/assembler.js';
import { type Export, OrderCensus } from './orders/census.js';
import { Overlaps } from './orders/overlaps.js';
import { SharedRows } from './orders/shared-rows.js';
import type { Part } from './part.js';
import type { Reading } from './reading.js';
import type { RowBatch } from './row-batch.js';
import { rowIds } from './row-ids.js';

const EARLIEST_SAVE = Date.UTC(1971, 0, 1);

/** Gives the parts in the same order each time. */
export type Parts = () => AsyncIterable<Part>;

export class Input {
  /** Whether any part may hold a view, a favorite or a cart. */
  mayBrowse = false;
  readonly #census = new OrderCensus();
  #sales = 0;

  private constructor(
    private readonly parts: Parts,
    private readonly reading: Reading,
  ) {}

  /** Makes a first pass over the orders, unless they are one file of plain lines that is not sent. */
  static async open(parts: Parts, reading: Reading): Promise<Input> {
    const input = new Input(parts, reading);
    const ordered: boolean[] = [];
    let saysMore = false;
    for await (const { kind, orders, mayBrowse } of parts()) {
      input.mayBrowse ||= mayBrowse;
      ordered.push(kind === 'orders');
      saysMore ||= kind === 'orders' && orders !== undefined;
      if (kind === 'sales') input.#sales++;
    }
    const count = ordered.filter(Boolean).length;
    if (count < (saysMore || reading.isPassedOn ? 1 : 2)) return input;
    let index = 0;
    for await (const part of parts())
      if (ordered[index++]) await input.#census.add(index - 1, part);
    return input;
  }

  async *read(books: Books): AsyncIterable<RowBatch> {
    const { isPassedOn, say } = this.reading;
    const [overlaps, shared] = [new Overlaps(), new SharedRows()];
    const assembler = new OrderAssembler(this.#census, isPassedOn, books, overlaps);
    const entered = (batch: RowBatch): RowBatch => {
      books.add(batch.events);
      return batch;
    };
    let index = 0;
    for await (const part of this.parts()) {
      const { name, orders, modifiedAt } = part;
      const counted = this.#census.exports.get(index);
      const from: Export | undefined =
        counted ?? (orders && { index, name, orders, modifiedAt, newest: 0 });
      const idOf = rowIds();
      for await (const batch of part.read()) {
        if (part.kind === 'sales' && this.#sales > 1) shared.add(index, batch);
        if (part.kind === 'customers') dateRows(batch, modifiedAt);
        else if (isPassedOn) giveIds(batch, idOf);
        yield entered(from ? assembler.take(batch, from) : batch);
      }
      index++;
    }
    yield entered(assembler.finish());
    for (const line of [...overlaps.list(), ...shared.list()]) say(line);
  }
}

/**
 * A customer table is as of when its file was saved. Its rows get no ids: their time makes a repeat
 * harmless, and a later table may rightly say what an earlier one said.
 */
function dateRows({ events }: RowBatch, modifiedAt: number): void {
  const savedAt = Math.floor(modifiedAt);
  // Some archives and images give every file a time in 1970, which is no date.
  if (savedAt < EARLIEST_SAVE) return;
  const details = { savedAt };
  for (let event = 0; event < events.count; event++) events.details.set(event, details);
}

/** Gives an id to each event that has none. Rejected rows also affect the ids of later rows. */
function giveIds(batch: RowBatch, idOf: (text: string) => string): void {
  const { events, refused } = batch;
  for (let index = 0, next = 0; index <= events.count; index++) {
    for (; refused[next]?.position === index; next++) idOf(refused[next].text);
    if (index === events.count) break;
    const id = idOf(batch.textOf(index));
    if (events.ids[index] === ABSENT) events.ids[index] = events.addText(id);
  }
}
