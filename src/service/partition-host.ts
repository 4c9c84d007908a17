import type { AudienceStatus } from '../audiences/summary.js';
import type { Remote } from '../base/thread.js';
import { wallNow } from '../base/wall-clock.js';
import { isLoading } from '../engine/history-load.js';
import type { Partition } from '../engine/partition.js';
import type { Report } from '../engine/sweep-stats.js';
import type { CommitCounts } from '../metrics/commit-counts.js';

/** A partition's customers, clock and load of history, as they stand. */
export type Headline = Omit<Report, 'tallies'>;

export type Log = Record<'info' | 'warn' | 'error', (details: object, message: string) => void>;

const LOAD_BEGINS = 'Loading history: no labels or transitions go out until it ends';
const LOAD_ENDS = 'The load of history has ended';

/** What a worker thread tells the main one, on either runtime. */
export interface PartitionHost {
  log(level: keyof Log, details: object, message: string): void;
  onHeadline(headline: Headline): void;
  onCommitted(partition: number, counts: CommitCounts): void;
  /** With the requests that each webhook has been sent since the last call. */
  onAudiences(
    partition: number,
    statuses: Record<string, AudienceStatus>,
    requests: Record<string, Record<string, number>>,
  ): void;
}

export function logOf(host: Remote<PartitionHost>): Log {
  const at = (level: keyof Log) => (details: object, message: string) =>
    void host.log(level, details, message);
  return { info: at('info'), warn: at('warn'), error: at('error') };
}

export function headlineOf(index: number, partition: Partition): Headline {
  const { time, isDated } = partition.now(wallNow());
  const { customers } = partition.state.progress;
  return { partition: index, now: isDated ? time : null, customers, load: partition.load.status };
}

/** Gives a function that tells the main thread of the partition's headline, if that has changed. */
export function headlineTeller(
  index: number,
  partition: Partition,
  host: Remote<PartitionHost>,
): () => void {
  let told = '';
  let wasLoading = false;
  return () => {
    const { day, isDated } = partition.now(wallNow());
    const { customers, load } = partition.state.progress;
    const news = `${isDated} ${day} ${customers} ${load.phase}`;
    if (news !== told) host.onHeadline(headlineOf(index, partition));
    told = news;
    if (wasLoading === isLoading(load)) return;
    wasLoading = !wasLoading;
    // A load is the whole deployment's, so one partition speaks for all.
    if (index === 0) host.log('info', {}, wasLoading ? LOAD_BEGINS : LOAD_ENDS);
  };
}
