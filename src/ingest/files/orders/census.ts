// A first reading of the files, which finds how many rows each order has, and which orders are in
// several files. The second can then let go of an order at its last row, whatever the rows' order.
import type { Fingerprint } from '../../../base/hashing.js';
import { KeyTable } from '../../../base/key-table.js';
import { ABSENT } from '../../../events/event-batch.js';
import type { Part } from '../part.js';
import { contentOf, identityOf, isPayment } from './row-hashes.js';

/** An order's fields. `KEEPER` is the file to read it from, and `KEPT_ROWS` how many it has there. */
const [ROWS, CONTENT, LEAST_IDENTITY, KEPT_ROWS, KEEPER, STATE] = [0, 1, 2, 3, 4, 5];
/** `ALIKE` in all the files that have it, `SPLIT` over them, or in need of a look at its rows. */
const [ALIKE, SPLIT, DISPUTED] = [0, 1, 2];
/** With so many shared orders, most of them with other lines, a file is a part and not another export. */
const ENOUGH_SHARED = 50;

/** What is known of one table of orders. */
export interface Export extends Pick<Part, 'name' | 'orders' | 'modifiedAt'> {
  /** Its place among the tables that were named. */
  index: number;
  /** The newest time in it. It was exported no earlier. */
  newest: number;
}

/** Positive if `a` is the later. */
export const compareExports = (a: Export, b: Export): number =>
  a.newest - b.newest || a.modifiedAt - b.modifiedAt || a.index - b.index;

export interface Fate {
  /** How many rows of it there are to wait for. */
  rows: number;
  /** If all files say the same of it, the only one to read it from. */
  keeper: number | undefined;
  /** Whether its rows from different files may be versions of each other. */
  isDisputed: boolean;
}

export class OrderCensus {
  readonly exports = new Map<number, Export>();
  readonly #orders = new KeyTable(6);

  async add(index: number, part: Part): Promise<void> {
    const own = new KeyTable(3);
    let newest = 0;
    for await (const { events, cells } of part.read()) {
      for (let event = 0, last = ABSENT, at = 0; event < events.count; event++) {
        const order = events.orders[event];
        if (order === ABSENT || !isPayment(events, event)) continue;
        if (order !== last) at = own.add(events.printAt(order));
        last = order;
        const identity = identityOf(events, event);
        const entry = own.cells;
        if (entry[at + ROWS]++ === 0 || identity < entry[at + LEAST_IDENTITY])
          entry[at + LEAST_IDENTITY] = identity;
        entry[at + CONTENT] += contentOf(events, event, identity, cells[event]);
        // A date that has not yet come is a slip, and its row is rejected.
        if (events.times[event] > newest && events.times[event] < this.#latest)
          newest = events.times[event];
      }
    }
    const { name, orders, modifiedAt } = part;
    this.exports.set(index, { index, name, orders, modifiedAt, newest });
    this.#merge(index, own);
  }

  readonly #latest = Date.now() + 86_400_000;

  fateOf(order: Fingerprint): Fate | undefined {
    const at = this.#orders.find(order);
    if (at < 0) return undefined;
    const { cells } = this.#orders;
    const state = cells[at + STATE];
    return {
      rows: cells[at + (state === ALIKE ? KEPT_ROWS : ROWS)],
      keeper: state === ALIKE ? cells[at + KEEPER] : undefined,
      isDisputed: state === DISPUTED,
    };
  }

  #isPart(own: KeyTable): boolean {
    let [shared, alike] = [0, 0];
    for (const [key, from] of this.#orders.size > 0 ? own.entries() : []) {
      const at = this.#orders.find(key);
      if (at < 0) continue;
      shared++;
      if (this.#orders.cells[at + LEAST_IDENTITY] === own.cells[from + LEAST_IDENTITY]) alike++;
    }
    return shared >= ENOUGH_SHARED && 2 * alike < shared;
  }

  #merge(index: number, own: KeyTable): void {
    const exportAt = (i: number): Export => this.exports.get(i) as Export;
    // Orders with totals or statuses are told apart by those.
    const isPart = !exportAt(index).orders && this.#isPart(own);
    for (const [key, from] of own.entries()) {
      const at = this.#orders.add(key);
      const { cells } = this.#orders;
      const [rows, content, least] = [
        own.cells[from + ROWS],
        own.cells[from + CONTENT],
        own.cells[from + LEAST_IDENTITY],
      ];
      if (cells[at + ROWS] === 0) {
        cells[at + CONTENT] = content;
        cells[at + LEAST_IDENTITY] = least;
        cells[at + KEPT_ROWS] = rows;
        cells[at + KEEPER] = index;
      } else if (isPart) {
        const hasCopies = cells[at + STATE] === ALIKE && cells[at + ROWS] > cells[at + KEPT_ROWS];
        cells[at + STATE] = hasCopies || cells[at + STATE] === DISPUTED ? DISPUTED : SPLIT;
        cells[at + LEAST_IDENTITY] = Math.min(least, cells[at + LEAST_IDENTITY]);
      } else if (
        cells[at + STATE] !== ALIKE ||
        cells[at + CONTENT] !== content ||
        cells[at + KEPT_ROWS] !== rows
      ) {
        cells[at + STATE] = DISPUTED;
      } else if (compareExports(exportAt(index), exportAt(cells[at + KEEPER])) > 0)
        cells[at + KEEPER] = index;
      cells[at + ROWS] += rows;
    }
  }
}
