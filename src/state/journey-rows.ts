// A customer's journeys are kept in one of two ways. While no segmentation labels journeys, steps
// are only appended to a log, a few bytes each. Once one does, the log is folded into pages by item,
// where a step finds its journey at once. Both give the same journeys.
import { type ByteReader, textAt } from '../base/byte-reader.js';
import { ByteWriter } from '../base/byte-writer.js';
import { hashText, hashUtf8 } from '../base/hashing.js';
import { textOrder } from '../base/text-order.js';
import type { EventBatch } from '../events/event-batch.js';
import type { ColdRows, PageLayout } from './cold-rows.js';
import type { CustomerRow } from './customer.js';
import {
  addSteps,
  isVoid,
  type Journey,
  newJourney,
  orderedStep,
  PURCHASE,
  type Steps,
} from './journey.js';
import { PagedSets } from './paged-set.js';
import { TABLES } from './row-key.js';

/** In the log, in the place of a step's kind: the counts of several steps follow. */
const SEVERAL = 4;
/** Likewise: a step of an order, and its undoing. */
const [ORDERED, UNORDERED] = [5, 6];
/** In a page, the bits that say which parts of a journey follow its labels. */
const [HAS_EARLIER, HAS_BASIS] = [1, 2];
/** A page of the log is added to until it is this long. */
const OPEN_PAGE_BYTES = 256;
const MOST_PAGE_BYTES = 16_384;

function writeSteps(out: ByteWriter, steps: Steps): void {
  out.time(steps.first);
  out.unsigned(steps.last - steps.first);
  out.unsigned(steps.views);
  out.unsigned(steps.favorites);
  out.unsigned(steps.carts);
  out.unsigned(steps.purchases);
  out.unsigned(steps.spent);
}

function readSteps(from: ByteReader): Steps {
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

const readJourney = (from: ByteReader, customerId: string, itemId: string): Journey =>
  Object.assign(newJourney(customerId, itemId, SEVERAL, 0, 0), readSteps(from));

function writePaged(out: ByteWriter, journey: Journey, { names }: ColdRows): void {
  out.text(journey.itemId);
  writeSteps(out, journey);
  names.write(out, journey.labels);
  const { earlier, basis } = journey;
  out.unsigned((earlier ? HAS_EARLIER : 0) | (basis ? HAS_BASIS : 0));
  if (earlier) writeSteps(out, earlier);
  if (basis) for (const part of [basis.fixed, basis.ordered]) out.list(part, writeSteps);
}

function readPaged(from: ByteReader, { id, names }: ColdRows): Journey {
  const journey = readJourney(from, id, from.text());
  journey.labels = names.read(from);
  const parts = from.unsigned();
  if (parts & HAS_EARLIER) journey.earlier = readSteps(from);
  if (parts & HAS_BASIS)
    journey.basis = { fixed: from.list(readSteps), ordered: from.list(readSteps) };
  return journey;
}

const PAGE: PageLayout<Journey> = {
  table: TABLES.journeys,
  write: (out, journeys, owner) => out.list(journeys, (_, each) => writePaged(out, each, owner)),
  read: (from, owner) => from.list(() => readPaged(from, owner)),
};

export const JOURNEYS = new PagedSets(PAGE, ({ itemId }) => hashText(itemId), {
  inline: 0,
  perPage: 8,
});

/** Adds steps to the customer's pages. Returns their item's journey, which may be changed further, or be void and gone. */
export function addToJourney(
  { cold, journeys }: CustomerRow,
  steps: Journey,
  idleMs: number,
): Journey {
  const hash = hashText(steps.itemId);
  const near = JOURNEYS.change(cold, journeys, hash);
  const held = near.find(({ itemId }) => itemId === steps.itemId);
  if (held) addSteps(held, steps, idleMs);
  else if (!isVoid(steps)) JOURNEYS.add(cold, journeys, steps);
  if (held && isVoid(held)) JOURNEYS.dropNear(cold, journeys, hash, isVoid);
  return held ?? steps;
}

/** Appends to one customer's log at a time. A page is its length in four bytes, and then entries. */
export class StepLog {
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
    const [start, end] = [batch.startOf(batch.items[line]), batch.endOf(batch.items[line])];
    out.signed(end - start);
    out.raw(batch.bytes, start, end);
    out.unsigned(kind);
    out.time(time);
    if (kind === PURCHASE) out.unsigned(batch.amounts[line]);
  }

  addOrdered(
    customer: CustomerRow,
    itemId: string,
    time: number,
    amount: number,
    sign: number,
  ): void {
    const out = this.#next(customer, time);
    out.text(itemId);
    out.unsigned(sign > 0 ? ORDERED : UNORDERED);
    out.time(time);
    out.unsigned(amount);
  }

  addSteps(customer: CustomerRow, itemId: string, steps: Steps): void {
    const out = this.#next(customer, steps.last);
    out.text(itemId);
    out.unsigned(SEVERAL);
    writeSteps(out, steps);
  }

  /** To be called before the customer is saved, or their log is read. */
  flush(): void {
    if (!this.#owner) return;
    const page = this.#out;
    page.view.setInt32(page.start, page.length - 4, true);
    this.#owner.cold.put(TABLES.steps, this.#owner.stepPages - 1, page);
    this.#owner = undefined;
  }

  #next(customer: CustomerRow, time: number): ByteWriter {
    const out = this.#out;
    if (out.length >= MOST_PAGE_BYTES) this.flush();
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

/** Each entry of the log as a journey of its own, in the order in which they came. */
function readLog(
  customer: CustomerRow,
  into: Journey[],
  isWanted?: (hash: number) => boolean,
): void {
  const { id, cold, stepPages } = customer;
  for (let page = 0; page < stepPages; page++) {
    const from = cold.get(TABLES.steps, page) as ByteReader;
    const { bytes } = from;
    for (const end = from.word() + from.position; from.position < end; ) {
      const start = from.skip(from.signed());
      const isTaken = !isWanted || isWanted(hashUtf8(bytes, start, from.position, cold.hash));
      const itemId = isTaken ? textAt(bytes, start, from.position) : '';
      const kind = from.unsigned();
      if (kind === SEVERAL) {
        const journey = readJourney(from, id, itemId);
        if (isTaken) into.push(journey);
        continue;
      }
      const time = from.time();
      const amount = kind >= PURCHASE ? from.unsigned() : 0;
      if (!isTaken) continue;
      if (kind < ORDERED) into.push(newJourney(id, itemId, kind, time, amount));
      else into.push(orderedStep(id, itemId, time, amount, kind === ORDERED ? 1 : -1));
    }
  }
}

/** Spreads a customer's journeys evenly, for sampling. */
export const hashOfJourney = ({ cold }: CustomerRow, { itemId }: Journey): number =>
  hashText(itemId, cold.hash);

/** Each item's last journey, open or not, in the order of the items. `isWanted` sees `hashOfJourney`. */
export function journeysOf(
  customer: CustomerRow,
  idleMs: number,
  isWanted?: (hash: number) => boolean,
): Journey[] {
  let parts = JOURNEYS.all(customer.cold, customer.journeys);
  if (isWanted) parts = parts.filter((each) => isWanted(hashOfJourney(customer, each)));
  // The log goes on from the pages, which must stay as they are.
  if (customer.stepPages > 0) parts = parts.map((each) => structuredClone(each));
  readLog(customer, parts, isWanted);
  const journeys: Journey[] = [];
  for (const place of textOrder(parts.map(({ itemId }) => itemId))) {
    const part = parts[place];
    const last = journeys[journeys.length - 1];
    if (journeys.length > 0 && last.itemId === part.itemId) addSteps(last, part, idleMs);
    else journeys.push(part);
  }
  return journeys.filter((journey) => !isVoid(journey));
}

export function clearLog(customer: CustomerRow): void {
  for (; customer.stepPages > 0; customer.stepPages--)
    customer.cold.put(TABLES.steps, customer.stepPages - 1, null);
}

/** Folds the log into the pages, and empties it. */
export function unpackLog(customer: CustomerRow, idleMs: number): void {
  const parts: Journey[] = [];
  readLog(customer, parts);
  for (const part of parts) addToJourney(customer, part, idleMs);
  clearLog(customer);
}

/** Writes the log anew, with one entry for each journey that did not end before `before`. */
export function compactLog(
  customer: CustomerRow,
  log: StepLog,
  idleMs: number,
  before: number,
): void {
  const journeys = journeysOf(customer, idleMs);
  clearLog(customer);
  JOURNEYS.clear(customer.cold, customer.journeys);
  for (const journey of journeys.filter(({ last }) => last >= before)) {
    const { itemId, earlier, basis } = journey;
    // The log has no place for labels.
    if (journey.labels.length > 0) JOURNEYS.add(customer.cold, customer.journeys, journey);
    else if (basis) {
      for (const steps of basis.fixed) log.addSteps(customer, itemId, steps);
      for (const { first, spent } of basis.ordered)
        log.addOrdered(customer, itemId, first, spent, 1);
    } else {
      if (earlier && earlier.last >= before) log.addSteps(customer, itemId, earlier);
      log.addSteps(customer, itemId, journey);
    }
  }
  log.flush();
}
