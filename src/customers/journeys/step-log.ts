// While no segmentation labels journeys, browsing steps are only appended to a log, a few bytes each.
import { type ByteReader, textAt } from '../../base/byte-reader.js';
import { ByteWriter } from '../../base/byte-writer.js';
import { hashUtf8 } from '../../base/hashing.js';
import type { EventBatch } from '../../events/event-batch.js';
import type { CustomerRow } from '../customer.js';
import { TABLES } from '../row-key.js';
import { type Journey, journeyOfSteps, newJourney, type Steps } from './journey.js';

/** Written instead of a step's kind, to say that the counts of several steps follow. */
export const SEVERAL = 4;
/** Later batches append to the log's last page until it reaches this size. */
const OPEN_PAGE_BYTES = 256;
const MAX_PAGE_BYTES = 16_384;

export function writeSteps(out: ByteWriter, steps: Steps): void {
  out.time(steps.first);
  out.unsigned(steps.last - steps.first);
  out.unsigned(steps.views);
  out.unsigned(steps.favorites);
  out.unsigned(steps.carts);
  out.unsigned(steps.purchases);
  out.unsigned(steps.spent);
}

export function readSteps(from: ByteReader): Steps {
  const first = from.time();
  return {
    first,
    last: first + from.unsigned(),
    views: from.unsigned(),
    favorites: from.unsigned(),
    carts: from.unsigned(),
    purchases: from.unsigned(),
    spent: from.unsigned(),
  };
}

/** Appends to one customer's log at a time. A page is its length in four bytes, and then entries. */
class StepLog {
  readonly #out = new ByteWriter();
  #owner: CustomerRow | undefined;

  addStep(
    customer: CustomerRow,
    batch: EventBatch,
    line: number,
    kind: number,
    time: number,
  ): void {
    const out = this.#next(customer, time);
    const start = batch.startOf(batch.items[line]);
    const end = batch.endOf(batch.items[line]);
    out.signed(end - start);
    out.raw(batch.bytes, start, end);
    out.unsigned(kind);
    out.time(time);
  }

  /**
   * Appends a session. `lastStep` is the end of its journey, which a later sale may have extended.
   */
  addSteps(customer: CustomerRow, itemId: string, steps: Steps, lastStep = steps.last): void {
    const out = this.#next(customer, lastStep);
    out.text(itemId);
    out.unsigned(SEVERAL);
    writeSteps(out, steps);
  }

  /** Writes the buffered page. Call it before the customer is saved or their log is read. */
  flush(): void {
    if (!this.#owner) return;
    const page = this.#out;
    page.view.setInt32(page.start, page.length - 4, true);
    this.#owner.cold.put(TABLES.steps, this.#owner.stepPages - 1, page);
    this.#owner = undefined;
  }

  #next(customer: CustomerRow, time: number): ByteWriter {
    const out = this.#out;
    if (out.length >= MAX_PAGE_BYTES) this.flush();
    if (customer.stepPages === 0 || time < customer.oldestStep) customer.oldestStep = time;
    if (this.#owner) return out;
    this.#owner = customer;
    const { cold, stepPages } = customer;
    const last = stepPages > 0 ? cold.get(TABLES.steps, stepPages - 1) : undefined;
    const length = last?.word() ?? OPEN_PAGE_BYTES;
    out.begin(4);
    if (last && length < OPEN_PAGE_BYTES)
      out.raw(last.bytes, last.position, last.position + length);
    else customer.stepPages++;
    return out;
  }
}

/**
 * One shared writer per thread. A caller that appends must flush before it yields to the event
 * loop.
 */
export const STEP_LOG = new StepLog();

/** Reads each log entry as a separate journey. `isWanted` filters the entries by `hashOfItem`. */
export function readStepLog(
  customer: CustomerRow,
  isWanted?: (hash: number) => boolean,
): Journey[] {
  const { id, cold, stepPages } = customer;
  const parts: Journey[] = [];
  STEP_LOG.flush();
  for (let page = 0; page < stepPages; page++) {
    const from = cold.get(TABLES.steps, page) as ByteReader;
    const { bytes } = from;
    for (const end = from.word() + from.position; from.position < end; ) {
      const start = from.skip(from.signed());
      const isTaken = !isWanted || isWanted(hashUtf8(bytes, start, from.position, cold.hash));
      const itemId = isTaken ? textAt(bytes, start, from.position) : '';
      const kind = from.unsigned();
      const step = kind === SEVERAL ? readSteps(from) : from.time();
      if (!isTaken) continue;
      if (typeof step === 'number') parts.push(newJourney(id, itemId, kind, step, 0));
      else parts.push(journeyOfSteps(id, itemId, step));
    }
  }
  return parts;
}

export function clearStepLog(customer: CustomerRow): void {
  STEP_LOG.flush();
  for (; customer.stepPages > 0; customer.stepPages--)
    customer.cold.put(TABLES.steps, customer.stepPages - 1, null);
}
