import type { Assignment } from './assigner.js';

/** The members of one segment, counted. The tallies of several partitions add up. */
export interface Tally {
  id: number;
  size: number;
  /** Fewer than `size` where the members are journeys. */
  customers: number;
  revenue: number;
  inertia: number;
  /** Of each feature in its own unit, and how many members have a value for it. */
  sums: number[];
  counts: number[];
}

/** Tallies one segmentation. A customer's journeys must come one after another. */
export class Tallier {
  readonly tallies: Tally[] = [];
  /** These two go by segment id. */
  readonly #byId: Tally[] = [];
  readonly #lastCustomer: string[] = [];

  add(customerId: string, revenue: number, { id, row, distance }: Assignment): void {
    if (this.#byId[id] === undefined) {
      this.#byId[id] = emptyTally(id, row.length);
      this.tallies.push(this.#byId[id]);
    }
    const tally = this.#byId[id];
    tally.size++;
    tally.revenue += revenue;
    tally.inertia += distance;
    if (this.#lastCustomer[id] !== customerId) tally.customers++;
    this.#lastCustomer[id] = customerId;
    for (let column = 0; column < row.length; column++) {
      if (Number.isNaN(row[column])) continue;
      tally.sums[column] += row[column];
      tally.counts[column]++;
    }
  }
}

function emptyTally(id: number, width: number): Tally {
  const zeros = (): number[] => new Array(width).fill(0);
  return { id, size: 0, customers: 0, revenue: 0, inertia: 0, sums: zeros(), counts: zeros() };
}

export function sumTallies(parts: readonly Tally[], width: number): Tally {
  const total = emptyTally(0, width);
  for (const part of parts) {
    for (const figure of ['size', 'customers', 'revenue', 'inertia'] as const)
      total[figure] += part[figure];
    for (let column = 0; column < width; column++) {
      total.sums[column] += part.sums[column];
      total.counts[column] += part.counts[column];
    }
  }
  return total;
}
