// RFM scores from 1 to 5, by quintiles, and the groups that marketers know them by.

import type { Points } from '../math/points.js';
import { quantiles } from '../math/quantiles.js';

export const GROUPS = [
  'Champions',
  'Loyal customers',
  'Potential loyalists',
  'New customers',
  'Promising',
  'Need attention',
  'About to sleep',
  'Cannot lose them',
  'At risk',
  'Hibernating',
  'Lost',
] as const;

/** Rows: recency score 1 to 5. Columns: the mean of the other two scores, rounded down. */
const GRID: (typeof GROUPS)[number][][] = [
  ['Lost', 'Lost', 'At risk', 'At risk', 'Cannot lose them'],
  ['Hibernating', 'Hibernating', 'At risk', 'At risk', 'Cannot lose them'],
  ['About to sleep', 'About to sleep', 'Need attention', 'Loyal customers', 'Loyal customers'],
  ['Promising', 'Potential loyalists', 'Potential loyalists', 'Loyal customers', 'Loyal customers'],
  ['New customers', 'Potential loyalists', 'Potential loyalists', 'Champions', 'Champions'],
];

const GROUP_PLACES = GRID.map((row) => row.map((group) => GROUPS.indexOf(group)));

export interface Scores {
  recency: number;
  frequency: number;
  monetary: number;
}

/** `rows` hold recency, frequency and monetary in their own units. */
export function cutsOf(rows: Points): number[][] {
  return [0, 1, 2].map((column) => quantiles(rows.column(column), [0.2, 0.4, 0.6, 0.8]));
}

/** By the borders that a value is above, never by rank, so equal values get equal scores. */
export function scoresOf(cuts: readonly ArrayLike<number>[], row: ArrayLike<number>): Scores {
  return {
    recency: 5 - bordersBelow(row[0], cuts[0]),
    frequency: 1 + bordersBelow(row[1], cuts[1]),
    monetary: 1 + bordersBelow(row[2], cuts[2]),
  };
}

function bordersBelow(value: number, borders: ArrayLike<number>): number {
  let count = 0;
  while (count < borders.length && borders[count] < value) count++;
  return count;
}

/** An index into `GROUPS`. */
export function groupOf({ recency, frequency, monetary }: Scores): number {
  return GROUP_PLACES[recency - 1][((frequency + monetary) >> 1) - 1];
}
