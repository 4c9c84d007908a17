import type { Remote } from '../base/thread.js';
import type { Partition } from '../engine/partition.js';
import type { Report } from '../engine/sweep-stats.js';
import type { CommitCounts } from '../metrics/commit-counts.js';

/** A partition's customers and clock, as they stand. */
export type Headline = Omit<Report, 'tallies'>;

export type Log = Record<'info' | 'warn' | 'error', (details: object, message: string) => void>;

/** What a worker thread tells the main one, on either runtime. */
export interface PartitionHost {
  log(level: keyof Log, details: object, message: string): void;
  onHeadline(headline: Headline): void;
  onCommitted(partition: number, counts: CommitCounts): void;
}

export function logOf(host: Remote<PartitionHost>): Log {
  const at = (level: keyof Log) => (details: object, message: string) =>
    void host.log(level, details, message);
  return { info: at('info'), warn: at('warn'), error: at('error') };
}

/** Gives a function that tells the main thread of the partition's headline, if that has changed. */
export function headlineTeller(
  index: number,
  partition: Partition,
  host: Remote<PartitionHost>,
): () => void {
  let told = '';
  return () => {
    const { time, day, isDated } = partition.now(Date.now());
    const { customers } = partition.state.progress;
    const news = `${isDated} ${day} ${customers}`;
    if (news !== told) host.onHeadline({ partition: index, now: isDated ? time : null, customers });
    told = news;
  };
}
