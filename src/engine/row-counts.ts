// The possible outcomes of an imported row.
import { sum } from '../base/sum.js';

/** The first two take effect. `other` rows are anonymous, filtered, refused, or from before an erasure. */
export const ROW_FATES = [
  'new',
  'replaced',
  'repeated',
  'older',
  'purchased',
  'summed',
  'other',
] as const;

export type RowCounts = Record<(typeof ROW_FATES)[number], number>;

export const ignoredOf = (rows: RowCounts): number =>
  sum(Object.values(rows)) - rows.new - rows.replaced;
