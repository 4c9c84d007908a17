/** A refused event, as `shoal dead-letters` lists it. */
export interface DeadLetter {
  /** Identifies it, for as long as it is kept. */
  position: string;
  code: string;
  reason: string;
  /** The original bytes. */
  value: Buffer | null;
  /** Whether the bytes were too many to keep whole. */
  truncated: boolean;
}
