// What a replay found. It is replay.json, and the document that its page draws.
import type { AudienceSummary } from '../../audiences/summary.js';
import type { ProposalSummary } from '../../engine/overview.js';
import type { Cause } from '../../engine/records.js';

export interface ReplayData {
  files: string[];
  /** Every day from the first event to the last. Each series has a number for each. */
  days: string[];
  segmentations: Record<string, ReplayedSegmentation>;
  audiences: Record<string, ReplayedAudience>;
  /** The segmentations of the config that never got a model. */
  waiting: { model: string; shortfall: string }[];
}

/** Nobody was treated, so its lift shows how wide the interval would be. */
export interface ReplayedAudience extends AudienceSummary {
  /** For each day, the changes that would have been announced. */
  entries: number[];
  exits: number[];
}

export interface Series {
  /** By segment name, at the end of each day. */
  sizes: Record<string, number[]>;
  /** By segment name: the transitions into it, first labels too. */
  entries: Record<string, number[]>;
  /** By cause: the transitions of those who had a label. */
  moves: Record<Cause, number[]>;
  firstLabels: number[];
}

export interface ReplayedProposal extends ProposalSummary {
  /** The day on which it came. The other figures are of that day too. */
  day: string;
  outcome: 'waiting' | 'withdrawn' | 'adopted';
  /** The day of that outcome; null while it waits. */
  until: string | null;
}

export interface ReplayedSegmentation extends Series {
  settledOn: string | null;
  proposals: ReplayedProposal[];
  totals: Totals;
}

/** Over the days from `from` to the last. */
export interface Totals {
  from: string;
  days: number;
  moves: Record<Cause, number>;
  firstLabels: number;
  /** The day on which the model moved the largest share of the members; null if it moved nobody. */
  worstDay: { day: string; moved: number; share: number } | null;
  /** How many different sets of names there were. */
  nameSets: number;
  segments: { name: string; size: number; entries: number; perDay: number; busiestDay: number }[];
}
