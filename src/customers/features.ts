import { FREQUENCY, ITEMS, LINES, MONETARY, RECENCY } from './totals.js';

/** The figures that every customer record carries. */
export interface Features {
  /** Null for a customer who never bought. */
  recencyDays: number | null;
  frequency: number;
  monetary: number;
  items: number;
  lines: number;
}

export function featuresOf(totals: readonly number[]): Features {
  return {
    recencyDays: Number.isNaN(totals[RECENCY]) ? null : totals[RECENCY] | 0,
    frequency: totals[FREQUENCY],
    monetary: totals[MONETARY],
    items: totals[ITEMS],
    lines: totals[LINES],
  };
}
