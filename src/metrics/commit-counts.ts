import type { AudienceChange } from '../audiences/membership.js';
import { REFUSED, type Verdicts } from '../engine/admission.js';
import type { Transition } from '../engine/records.js';
import { EVENT_TYPES } from '../events/event.js';
import type { EventBatch } from '../events/event-batch.js';
import type { Refusal } from '../events/refusal.js';
import { noMessages, type SourceCounts } from './source-metrics.js';

/** Counts by label values, one level for each. prom-client hashes the labels at every increment. */
export type LabelCounts = Map<string, LabelCounts | number>;

function count(counts: LabelCounts, values: readonly string[]): void {
  let level = counts;
  for (let i = 0; i < values.length - 1; i++) {
    if (!level.has(values[i])) level.set(values[i], new Map());
    level = level.get(values[i]) as LabelCounts;
  }
  const last = values[values.length - 1];
  level.set(last, ((level.get(last) as number | undefined) ?? 0) + 1);
}

/** What one commit holds. It reaches the metrics only once it is durable, and as plain data. */
export class CommitCounts {
  /** By outcome, then by type. */
  readonly events = new Int32Array(REFUSED * EVENT_TYPES.length);
  readonly refusals: LabelCounts = new Map();
  readonly transitions: LabelCounts = new Map();
  readonly audienceChanges: LabelCounts = new Map();
  readonly expenses: { actual: number; predicted: number }[] = [];
  /** How many events came in at each `preciseNow()`. */
  readonly arrivals = new Map<number, number>();
  readonly sources = new Map<string, SourceCounts>();
  forwarded = 0;
  lateSteps = 0;
  ignoredOrders = 0;
  readonly currencies = new Set<string>();
  lookups = { hits: 0, misses: 0 };
  /** When the commit began and ended, as `preciseNow()`. */
  span: [start: number, end: number] = [0, 0];

  addEvents({ count: events, types }: EventBatch, verdicts: Verdicts): void {
    const { outcomes, lateSteps, ignoredOrders, currencies } = verdicts;
    for (let i = 0; i < events; i++)
      if (outcomes[i] < REFUSED) this.events[outcomes[i] * EVENT_TYPES.length + types[i]]++;
    this.lateSteps += lateSteps;
    this.ignoredOrders += ignoredOrders;
    for (const currency of currencies) this.currencies.add(currency);
  }

  addArrivals(arrivedAt: number, events: number): void {
    this.arrivals.set(arrivedAt, (this.arrivals.get(arrivedAt) ?? 0) + events);
  }

  addRefusal({ code }: Refusal): void {
    count(this.refusals, [code]);
  }

  addMessages(source: string, { taken, ignored, refused }: SourceCounts): void {
    const counts = this.sources.get(source) ?? noMessages();
    this.sources.set(source, counts);
    counts.taken += taken;
    counts.ignored += ignored;
    counts.refused += refused;
  }

  addAudienceChange({ audience, change }: AudienceChange): void {
    count(this.audienceChanges, [audience, change]);
  }

  addTransition({ segmentation, cause, to }: Transition): void {
    count(this.transitions, [segmentation, cause, to ?? '']);
  }
}
