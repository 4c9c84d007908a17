// What a deployment says of its imports, and of an undo.
import type { RowCounts } from './row-counts.js';

/** All runs of `shoal send` under one name that have not been undone, or all that have. */
export interface ImportSummary {
  name: string;
  sentAt: string;
  /** The times of the first and the last sale that took effect. */
  from: string | null;
  to: string | null;
  rows: RowCounts;
  money: number;
  /** The money of the sales that name no customer. These are not stored, so a repeat counts again. */
  anonymous: number;
  isUndone: boolean;
}

export interface UndoResult {
  /** If false, the same request is to be made again, and the counts are of the partitions that have ended. */
  isDone: boolean;
  customers: number;
  sales: number;
  money: number;
}
