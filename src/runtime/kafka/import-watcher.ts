import { type ImportTally, sumRows } from '../../engine/imports.js';
import type { RowCounts } from '../../engine/row-counts.js';
import type { Brokers } from '../../kafka/brokers.js';
import { GroupDirectory } from '../../kafka/group-directory.js';
import { Link } from '../../kafka/link.js';
import { PartitionReader } from '../../kafka/partition-reader.js';
import { readReport } from './learning-messages.js';

/** Reads the row counts that the partitions report for one run of `shoal send`. */
export class ImportWatcher {
  readonly #link: Link;
  readonly #tallies = new Map<number, ImportTally>();
  #reader: PartitionReader | undefined;

  constructor(
    private readonly brokers: Brokers,
    private readonly names: { groupId: string; input: string; reports: string },
    private readonly origin: string,
  ) {
    this.#link = new Link(brokers);
  }

  /** The counts so far, or undefined if no instance is running. */
  async rows(): Promise<RowCounts | undefined> {
    const { groupId, input, reports } = this.names;
    if (!this.#reader) {
      const directory = new GroupDirectory(this.brokers, groupId, input);
      const owners = await directory.read().finally(() => directory.close());
      if (owners.size === 0) return undefined;
      this.#reader = new PartitionReader(this.#link, reports, 0);
    }
    for await (const messages of this.#reader.readToEnd()) {
      for (const { value, ...message } of messages) {
        if (!value || !String(message.key).startsWith('imports/')) continue;
        const report = readReport({ ...message, value }, reports);
        if (report.kind !== 'imports') continue;
        const tally = report.tallies.find(({ origin }) => origin === this.origin);
        if (tally) this.#tallies.set(report.partition, tally);
      }
    }
    return sumRows([...this.#tallies.values()]);
  }

  close(): void {
    this.#link.cut();
  }
}
