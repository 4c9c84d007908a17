// What the embedded service keeps in its data folder beside the partition's rows and the journals.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Fault } from '../../base/errors.js';
import type { Model } from '../../models/model.js';
import type { Change } from '../../store/disk.js';
import { upgradeModel } from '../../store/migrations/messages.js';
import { formatOf, textFormat } from '../../store/record-format.js';

export const MODEL_PREFIX = 'm/';
/** The highest number that a dead letter has had. */
export const DEAD_LETTER_COUNT = 'dead-letters';
/**
 * After a restore from Kafka: the events that were in flight between partitions. The next start
 * applies them.
 */
export const INBOX = 'inbox';
/** After a restore from Kafka: the topics' offsets, in case the state is moved back to Kafka. */
export const READ_TOPICS = 'read-topics';

export const statePath = (data: string): string => join(data, 'state');

/** A restore writes here, and renames the folder once it is complete. */
export const restoringPath = (data: string): string => join(data, 'restoring');

export function refuseUnfinishedRestore(data: string): void {
  if (!existsSync(restoringPath(data))) return;
  throw new Fault(
    `A restore into ${data} did not finish, so the state there is incomplete. Run "shoal restore" again, or delete the folder to start empty.`,
  );
}

export const jsonRecord = (key: string, value: unknown): Change => [
  key,
  textFormat.encode(key, JSON.stringify(value)),
];

export const jsonIn = <Value>([key, record]: [string, Buffer]): Value =>
  JSON.parse(textFormat.decode(key, record));

export const modelRecord = (model: Model): Change => jsonRecord(MODEL_PREFIX + model.name, model);

export const modelIn = (row: [string, Buffer]): Model =>
  upgradeModel(jsonIn(row), formatOf(row[1]));
