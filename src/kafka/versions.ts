import type { Cluster } from 'kafkajs';
import { createCluster } from './internals.js';
import type { Link } from './link.js';

/** The Kafka APIs that Shoal requires. `version` is given where Shoal needs exactly that one. */
const NEEDED: [purpose: string, name: string, key: number, version?: number][] = [
  ['writing', 'Produce', 0, 7],
  ['reading', 'Fetch', 1, 10],
  ['reading', 'Metadata', 3, 7],
  ['checking topics', 'DescribeConfigs', 32],
  ['transactions', 'InitProducerId', 22],
  ['transactions', 'AddPartitionsToTxn', 24],
  ['transactions', 'AddOffsetsToTxn', 25],
  ['transactions', 'EndTxn', 26],
  ['transactions', 'TxnOffsetCommit', 28],
];

type Offered = Record<number, { minVersion: number; maxVersion: number } | undefined>;

const offeredBy = (cluster: Cluster): Offered => Reflect.get(cluster, 'brokerPool').versions;

function includes(offered: Offered, key: number, version?: number): boolean {
  const range = offered[key];
  if (!range) return false;
  return version === undefined || (range.minVersion <= version && version <= range.maxVersion);
}

/** The cluster must be connected. */
export const offersVersion = (cluster: Cluster, key: number, version: number): boolean =>
  includes(offeredBy(cluster), key, version);

/**
 * One message for each purpose whose APIs are not all offered. Each starts with "does not offer",
 * and the caller prepends the broker's name.
 */
export function lacksOf(offered: Offered): string[] {
  const lacking = new Map<string, string[]>();
  for (const [purpose, name, key, version] of NEEDED) {
    if (includes(offered, key, version)) continue;
    lacking.set(purpose, [...(lacking.get(purpose) ?? []), version ? `${name} v${version}` : name]);
  }
  return [...lacking].map(
    ([purpose, names]) =>
      `does not offer ${names.join(', ')}, which Shoal needs for ${purpose}. Use a version or tier that does.`,
  );
}

/**
 * Checks the broker's APIs. A Kafka-compatible service may lack some, and would just close the
 * connection when it got such a request.
 */
export async function missingRequests(link: Link): Promise<string[]> {
  const cluster = createCluster(link.kafka);
  await cluster.connect();
  return lacksOf(offeredBy(cluster));
}
