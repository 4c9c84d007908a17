import type { Attempts, DestinationStatus } from '../audiences/outbox/delivery.js';
import type { AudienceStatus } from '../audiences/summary.js';
import type { Log } from '../base/log.js';
import type { Remote } from '../base/thread.js';
import { wallNow } from '../base/wall-clock.js';
import { isLoading } from '../engine/history-load.js';
import { summariseGap } from '../engine/overview.js';
import type { Partition } from '../engine/partition.js';
import type { Report } from '../engine/sweep-stats.js';
import type { CommitCounts } from '../metrics/commit-counts.js';

/**
 * A partition's current status: its number of customers, watermark, load of history and gap in
 * sales.
 */
export type Headline = Omit<Report, 'tallies' | 'totals'>;

const LOAD_BEGINS = 'Loading history: the customers whom it changes are labelled when it ends';
const LOAD_ENDS = 'The load of history has ended';
const HOLD_BEGINS =
  'Sales are missing, so time is held: customers are not treated as inactive. Send the missing sales, or run "shoal closed" if the shop was closed';
const HOLD_ENDS = 'The gap in sales is over, and time advances again';

/** The calls that a worker thread makes to the main thread, in either service runtime. */
export interface PartitionHost {
  log(level: keyof Log, details: object, message: string): void;
  onHeadline(headline: Headline): void;
  onCommitted(partition: number, counts: CommitCounts): void;
  onAudiences(partition: number, statuses: Record<string, AudienceStatus>): void;
  /** `attempts` counts only those since the last call. */
  onDeliveries(
    partition: number,
    statuses: Record<string, DestinationStatus>,
    attempts: Record<string, Attempts>,
  ): void;
}

/** A logger that writes through the main thread, and adds the `common` fields to each line. */
export function logOf(host: Remote<PartitionHost>, common: object = {}): Log {
  const at = (level: keyof Log) => (details: object, message: string) =>
    void host.log(level, { ...common, ...details }, message);
  return { info: at('info'), warn: at('warn'), error: at('error') };
}

export function headlineOf(index: number, partition: Partition): Headline {
  const { watermark, isDated } = partition.now(wallNow());
  return {
    partition: index,
    now: isDated ? watermark : null,
    customers: partition.state.progress.customers,
    currency: partition.currency.rates?.base,
    load: partition.load.status,
    gap: partition.watermark.hold?.gap ?? null,
  };
}

/** Returns a function that sends the partition's headline to the main thread, if it has changed. */
export function headlineTeller(
  index: number,
  partition: Partition,
  host: Remote<PartitionHost>,
): () => void {
  let lastSent = '';
  let logged = { loading: false, held: false, currency: partition.currency.rates?.base };
  return () => {
    const { day, isDated } = partition.now(wallNow());
    const headline = headlineOf(index, partition);
    const { customers, currency, load, gap } = headline;
    const news = JSON.stringify([isDated, day, customers, currency, load?.phase, gap]);
    if (news !== lastSent) host.onHeadline(headline);
    lastSent = news;
    // These states belong to the whole deployment, so one partition logs them for all.
    if (index !== 0) return;
    const now = {
      loading: isLoading(load),
      held: Boolean(gap),
      currency: partition.currency.rates?.base,
    };
    if (now.loading !== logged.loading) host.log('info', {}, now.loading ? LOAD_BEGINS : LOAD_ENDS);
    if (gap && !logged.held) host.log('warn', summariseGap(gap), HOLD_BEGINS);
    if (!gap && logged.held) host.log('info', {}, HOLD_ENDS);
    if (now.currency !== logged.currency)
      host.log(
        'info',
        {},
        `The base currency is ${now.currency}, the first that was seen. To accept other currencies, set currency.base and currency.rates`,
      );
    logged = now;
  };
}
