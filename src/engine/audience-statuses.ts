import { readCounts, type StoredCounts } from '../audiences/counts-rows.js';
import type { AudienceStatus } from '../audiences/summary.js';
import type { Audience } from '../models/definitions/audience.js';
import type { Partition } from './partition.js';

const isCounted = ({ state }: Partition, { version }: Audience, { tally }: StoredCounts): boolean =>
  state.progress.customers === 0 || tally.version === version;

/** Whether a sweep has applied the audience's present settings to every customer. */
export function isApplied(partition: Partition, audience: Audience): boolean {
  const stored = readCounts(partition.state.rows.committed, [audience.name]);
  return isCounted(partition, audience, stored[audience.name]);
}

/** The committed status of each audience in one partition. */
export function statusesOf(partition: Partition, wallTime: number): Record<string, AudienceStatus> {
  const { audiences, state } = partition;
  const { today } = audiences.nowOf(partition.now(wallTime));
  const stored = readCounts(
    state.rows.committed,
    audiences.all.map(({ name }) => name),
  );
  const statuses = audiences.all.map((audience): [string, AudienceStatus] => {
    const { name, version } = audience;
    const waitingFor = audiences.awaitedBy(audience);
    return [
      name,
      {
        ...stored[name],
        today,
        isApplied: isCounted(partition, audience, stored[name]),
        version,
        waitingFor,
      },
    ];
  });
  return Object.fromEntries(statuses);
}
