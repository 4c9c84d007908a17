import type { BuyerCounts } from './buyer-counts.js';
import type { FoldSettings, Rebuild } from './fold-settings.js';
import type { GapProgress } from './gap-hold.js';
import { type LoadStatus, NO_LOAD } from './history-load.js';
import type { Undo } from './undo.js';

export const PROGRESS_KEY = 'partition';

/** As `Progress.published`: no customer's record has been published yet, as after a restore from a backup. */
export const NOTHING_PUBLISHED = 'nothing';

/** A partition's counters, committed with its rows. */
export interface Progress {
  foldSettings: FoldSettings;
  /** The stream clock, and the wall time at which it was read. */
  now: number | null;
  readAt: number | null;
  watermark: number | null;
  /** The base currency: the config's, or else the first that was seen. */
  currency: string | null;
  buyers: BuyerCounts;
  gaps: GapProgress;
  /** The newest event time, which unlike the clock never moves without an event. */
  newest: number | null;
  /** The earliest event time; 0 if it is unknown. */
  oldest: number | null;
  /** How many times an event has moved `newest` to a later day. */
  tradingDays: number;
  hasBrowsing: boolean;
  customers: number;
  erasures: number;
  aliases: number;
  /** How many merges this partition has started that another partition has yet to finish. */
  pendingMerges: number;
  /** The sequence number of the last transition. */
  transitions: number;
  /** For each audience, the signature under which all customers have been evaluated. */
  audiences: Record<string, string>;
  outboxRows: number;
  /** How many profiles have supplied the expense model's target. */
  profiles: number;
  /** The day as of which the last whole sweep labelled everyone. */
  sweptDay: number | null;
  /** What every customer's published record already reflects: the day and the forecast. */
  published: string;
  load: LoadStatus;
  /** The product table and conditions that the totals were computed with: see product-epoch.ts. */
  products: { epoch: number; digest: number; filters: string };
  rebuild: Rebuild | null;
  /** The undos under way, and the last few that have ended. */
  undos: Undo[];
  /** Set by a migration: sales up to this time are in the carried totals. */
  carriedUpTo: number | null;
  /** Set by a migration: sales up to this time were stored by format 1, which read fewer order ids. */
  upgradedUpTo: number | null;
  /** Set by a migration: the hash up to which it has rewritten format 2's rows. Null when it is done. */
  convertedUpTo: number | null;
  /** Set by a migration: the hash up to which it has added lower-case aliases. Null when it is done. */
  spelledUpTo: number | null;
  /** Set by a migration: the hash up to which it has counted buyers. Null when it is done. */
  countedUpTo: number | null;
}

export const newProgress = (foldSettings: FoldSettings): Progress => ({
  foldSettings,
  now: null,
  readAt: null,
  watermark: null,
  currency: null,
  buyers: {},
  gaps: { checkedUpTo: null, emptyDays: [] },
  newest: null,
  oldest: null,
  tradingDays: 0,
  hasBrowsing: false,
  customers: 0,
  erasures: 0,
  aliases: 0,
  pendingMerges: 0,
  transitions: 0,
  audiences: {},
  outboxRows: 0,
  profiles: 0,
  sweptDay: null,
  published: '',
  load: { ...NO_LOAD },
  products: { epoch: 0, digest: 0, filters: '' },
  rebuild: null,
  undos: [],
  carriedUpTo: null,
  upgradedUpTo: null,
  convertedUpTo: null,
  spelledUpTo: null,
  countedUpTo: null,
});
