import type { EventBatch } from '../../events/event-batch.js';

export interface SourceRow {
  file: string;
  line: number;
  text: string;
  /** If it is the first of an order's, how many those are. */
  rows?: number;
}

export interface RejectedRow extends SourceRow {
  reason: string;
}

/** Some events for one partition, with what is needed to say what became of their rows. */
export interface Parcel {
  batch: EventBatch;
  /** By event, for the rows that a customer's limits might refuse. */
  sources: Map<number, SourceRow>;
}

/**
 * The more events a partition gets at once, the more of them share a customer's row. A batch's columns
 * grow from 65,536 to four times that, so this leaves room for the rows that overfill a parcel.
 */
export const PARCEL_LINES = 60_000;
