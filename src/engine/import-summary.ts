// The API's summaries of imports, and of an undo.
import type { RowCounts } from './row-counts.js';

/** The runs of `shoal send` under one name. Undone runs are summarized apart from the others. */
export interface ImportSummary {
  name: string;
  sentAt: string;
  /** The times of the first and the last sale that took effect. */
  from: string | null;
  to: string | null;
  rows: RowCounts;
  money: number;
  /** The amount of the anonymous sales. They are not stored, so a duplicate is counted again. */
  anonymous: number;
  isUndone: boolean;
}

export interface UndoResult {
  /**
   * If false, repeat the same request. The counts then cover only the partitions that have
   * finished.
   */
  isDone: boolean;
  customers: number;
  sales: number;
  money: number;
}
