import type { Log } from '../../../base/log.js';
import type { Remote } from '../../../base/thread.js';
import type { Config } from '../../../config/schema.js';
import type { DestinationSecrets } from '../../../destinations/secrets.js';
import type { AttributeNews } from '../../../engine/attribute-names.js';
import type { BuyerCounts } from '../../../engine/buyer-counts.js';
import type { LoadStatus } from '../../../engine/history-load.js';
import type { Report } from '../../../engine/sweep-stats.js';
import type { SchemaId, Schemas } from '../../../ingest/records/registry.js';
import type { Brokers } from '../../../kafka/brokers.js';
import type { GroupOffset } from '../../../kafka/writers.js';
import type { Settings } from '../../../models/definitions/settings.js';
import type { Fitted } from '../../../models/learner.js';
import type { Models } from '../../../models/model.js';
import type { Catalog } from '../../../products/catalog.js';
import type { PartitionHost } from '../../partition-host.js';
import type { SavedAudiences } from '../../saved-audiences.js';
import type { Topics } from '../topics.js';

/** The calls that a worker thread makes to the main thread. */
export interface KafkaHost extends PartitionHost {
  /** The partition is restored and running. */
  onStarted(partition: number): void;
  onPositions(partition: number, positions: GroupOffset[]): void;
  onSwept(report: Report): void;
  /** Retries the registry for as long as the partition is owned. */
  lookUpSchema(partition: number, id: SchemaId, subject: string | undefined): Promise<Schemas>;
}

/** The state of the whole deployment, as the main thread has read it from the reports topic. */
export interface ClusterNews {
  /**
   * The latest stream clock of any partition. This and the next two are -Infinity while unknown.
   */
  clock: number;
  /** These two are minimums over all partitions: see read-progress.ts. */
  readUpTo: number;
  completeUpTo: number;
  /** The deployment's buyer counts. Undefined until every partition has reported. */
  buyers: BuyerCounts | undefined;
  /** The minimum `checkedUpTo` of the partitions that have one. */
  slowestDay: number;
  /** The base currency, if the config has none and a partition has proposed one. */
  currency: string | undefined;
  /** The union of all partitions' attribute names. */
  attributes: AttributeNews;
  /** By partition. */
  loads: (LoadStatus | undefined)[];
  fitted: Fitted | undefined;
}

/** What the partitions of one worker thread share. */
export interface TaskContext {
  config: Config;
  settings: Settings;
  log: Log;
  host: Remote<KafkaHost>;
  brokers: Brokers;
  groupId: string;
  topics: Topics;
  /** The registry's ids of the output schemas. Without them, outputs are JSON. */
  schemaIds: { record?: number; transition?: number; audience?: number };
  destinationSecrets: DestinationSecrets;
  models: Models;
  catalog: Catalog;
  savedAudiences: SavedAudiences;
  cluster: ClusterNews;
  /** How many partitions share the thread. */
  owned: number;
}
