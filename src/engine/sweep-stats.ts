import type { ActiveSegmentation } from '../models/model.js';
import type { Assignment } from '../segments/assigner.js';
import { Tallier, type Tally } from '../segments/tally.js';
import { type CustomerTotals, noTotals } from './customer-totals.js';
import type { Gap } from './gap-hold.js';
import type { LoadStatus } from './history-load.js';

/** What one sweep of one partition counted. */
export interface Report {
  partition: number;
  /** The partition's watermark; null until an event with a date has come. */
  now: number | null;
  customers: number;
  /** Absent in a run on files. An absent status means that no load is under way. */
  load?: LoadStatus;
  /** The gap in sales for which time is held, if there is one. */
  gap?: Gap | null;
  /** The base currency, once there is one. */
  currency?: string;
  /** Absent until a sweep has ended. */
  totals?: CustomerTotals;
  /** The tallies of each segmentation. Their sums are for the named features. */
  tallies: Record<string, { features: readonly string[]; tallies: Tally[] }>;
}

/** Counts the members of each segment during one sweep. */
export class SweepStats {
  readonly totals = noTotals();
  readonly #talliers = new Map<string, { features: readonly string[]; tallier: Tallier }>();

  constructor(active: readonly ActiveSegmentation[]) {
    for (const { segmentation, assigner } of active)
      this.#talliers.set(segmentation.name, {
        features: assigner.features,
        tallier: new Tallier(),
      });
  }

  onLabelled(
    segmentation: string,
    customerId: string,
    revenue: number,
    assignment: Assignment,
  ): void {
    const counted = this.#talliers.get(segmentation);
    // A model that arrives mid-sweep may have different features. Skip it: it triggers its own
    // sweep.
    if (assignment.row.length === counted?.features.length)
      counted.tallier.add(customerId, revenue, assignment);
  }

  tallies(): Report['tallies'] {
    return Object.fromEntries(
      [...this.#talliers].map(([name, { features, tallier }]) => [
        name,
        { features, tallies: tallier.tallies },
      ]),
    );
  }
}
