import type { AudienceChange } from '../audiences/change.js';
import { REFUSED, type Verdicts } from '../engine/admission.js';
import type { Transition } from '../engine/records.js';
import { EVENT_TYPES } from '../events/event.js';
import type { EventBatch } from '../events/event-batch.js';
import type { Refusal } from '../events/refusal.js';
import { noMessages, type SourceCounts } from './source-metrics.js';

/** Counts by label values: a tree with one level for each label. */
export interface LabelCounts {
  count: number;
  byValue: Map<string, LabelCounts>;
}

const noCounts = (): LabelCounts => ({ count: 0, byValue: new Map() });

function under({ byValue }: LabelCounts, value: string): LabelCounts {
  let counts = byValue.get(value);
  if (!counts) {
    counts = noCounts();
    byValue.set(value, counts);
  }
  return counts;
}

/** Dead letters of one source and refusal code that were deleted to make room for newer ones. */
export interface EvictedLetters {
  /** Empty for plain events. */
  source: string;
  code: string;
  count: number;
}

/**
 * The counts for one commit, as plain data. They are added to the metrics only once it is durable.
 */
export class CommitCounts {
  /** By outcome, then by type. */
  readonly events = new Int32Array(REFUSED * EVENT_TYPES.length);
  readonly refusals = noCounts();
  readonly transitions = noCounts();
  readonly audienceChanges = noCounts();
  readonly expenses: { actual: number; predicted: number }[] = [];
  /** How many events arrived at each `preciseNow()`, for the latency histogram. */
  readonly arrivals = new Map<number, number>();
  readonly sources = new Map<string, SourceCounts>();
  evictedLetters: EvictedLetters[] = [];
  forwarded = 0;
  lateSteps = 0;
  ignoredOrders = 0;
  readonly sales = { added: 0, removed: 0 };
  lookups = { hits: 0, misses: 0 };
  /** When the commit began and ended, as `preciseNow()`. */
  span: [start: number, end: number] = [0, 0];

  addEvents({ count: events, types }: EventBatch, verdicts: Verdicts): void {
    const { outcomes, lateSteps, ignoredOrders } = verdicts;
    for (let i = 0; i < events; i++)
      if (outcomes[i] < REFUSED) this.events[outcomes[i] * EVENT_TYPES.length + types[i]]++;
    this.lateSteps += lateSteps;
    this.ignoredOrders += ignoredOrders;
    this.sales.added += verdicts.sales.added;
    this.sales.removed += verdicts.sales.removed;
  }

  addArrivals(arrivedAt: number, events: number): void {
    this.arrivals.set(arrivedAt, (this.arrivals.get(arrivedAt) ?? 0) + events);
  }

  addRefusal({ code }: Refusal): void {
    under(this.refusals, code).count++;
  }

  addMessages(source: string, { taken, anonymous, ignored, refused }: SourceCounts): void {
    const counts = this.sources.get(source) ?? noMessages();
    this.sources.set(source, counts);
    counts.taken += taken;
    counts.anonymous += anonymous;
    counts.ignored += ignored;
    counts.refused += refused;
  }

  addAudienceChange({ audience, change }: AudienceChange): void {
    under(under(this.audienceChanges, audience), change).count++;
  }

  addTransition({ segmentation, cause, to }: Transition): void {
    under(under(under(this.transitions, segmentation), cause), to ?? '').count++;
  }
}
