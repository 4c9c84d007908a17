import type { CustomerRecord, Transition } from '../../engine/records.js';
import type { Context } from '../service.js';
import type { Brokers } from './client/brokers.js';
import type { Health } from './health.js';
import type { Lag } from './lag.js';
import type { Decoder } from './serde/decoder.js';
import type { Encode } from './serde/encoder.js';
import type { Topics } from './topics.js';

/** What the parts of one instance share, once the topics and schemas are in place. */
export interface Deployment extends Context {
  brokers: Brokers;
  groupId: string;
  topics: Topics;
  decoder: Decoder;
  encode: { record: Encode<CustomerRecord>; transition: Encode<Transition>; model: Encode };
  health: Health;
  lag: Lag;
}

/** One partition's share of `store.cacheMegabytes`. */
export function cacheBytesOf({ config, topics }: Deployment): number {
  return (config.store.cacheMegabytes * 2 ** 20) / topics.partitions;
}
