import type { Decoder } from '../../ingest/records/decoder.js';
import type { Registry } from '../../ingest/records/registry.js';
import type { Brokers } from '../../kafka/brokers.js';
import type { Context } from '../service.js';
import type { Health } from './health.js';
import type { Lag } from './lag.js';
import type { Encode } from './output/encoder.js';
import type { Topics } from './topics.js';

/** What the parts of an instance's main thread share, once the topics and schemas are in place. */
export interface Deployment extends Context {
  brokers: Brokers;
  groupId: string;
  topics: Topics;
  decoder: Decoder;
  registry: Registry | undefined;
  /** Undefined without a registry. */
  schemaIds: Record<'record' | 'transition' | 'model' | 'audience', number | undefined>;
  encodeModel: Encode;
  health: Health;
  lag: Lag;
}
