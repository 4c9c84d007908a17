// Restores a backup into an empty deployment of either kind. It reads one part at a time, so its
// memory depends on the number of partitions and not on the number of customers.
import type { SavedAudience } from '../../config/saved-audience.js';
import { foldSettingsOf } from '../../engine/fold-settings.js';
import { newProgress } from '../../engine/progress.js';
import type { Settings } from '../../models/definitions/settings.js';
import type { Model } from '../../models/model.js';
import type { Product } from '../../products/catalog.js';
import { customersOfLetter } from '../embedded/letter-customers.js';
import type { StoredLetter } from '../embedded/letter-format.js';
import type { BackupFile } from './backup-file.js';
import type { LaterErasures } from './erasures.js';
import type { Forwarded, Letter, Part } from './parts.js';
import { Repartitioner } from './repartitioner.js';

const RESTORED_KINDS = [
  'erasures',
  'partition',
  'models',
  'rows',
  'forwarded',
  'transitions',
  'letters',
] as const;

/** What is written in one commit. The same backup and erasures always give the same steps. */
export interface Step {
  /** By partition. */
  records: Map<string, Buffer>[];
  /** These two are among the records too. Kafka's instances read them from the shared topic. */
  products?: Product[];
  savedAudiences?: SavedAudience[];
  models?: Model[];
  forwarded?: Forwarded[];
  transitions?: Part<'transitions'>['body'];
  letters?: (StoredLetter & Pick<Letter, 'group'>)[];
}

/** An empty deployment. Once it has been opened, no service starts on it until `finish` has ended. */
export interface RestoreTarget {
  partitions: number;
  write(step: Step): Promise<void>;
  finish(): Promise<void>;
  /** Releases it, finished or not. */
  close(): Promise<void>;
}

export interface Restored {
  customers: number;
  /** Those of the backup's customers who were left out, because they have been erased since. */
  erasedCustomers: number;
}

function contentsOf(
  part: Part<(typeof RESTORED_KINDS)[number]>,
  repartitioner: Repartitioner,
  later: LaterErasures,
): Omit<Step, 'records'> | undefined {
  switch (part.kind) {
    case 'partition':
      repartitioner.addPartitionRows(part.body);
      return undefined;
    case 'erasures':
      repartitioner.addErasures(part.body);
      return {};
    case 'rows':
      return { products: repartitioner.addRows(part.body) };
    case 'models':
      return { models: part.body };
    // The marks of the erasures keep out those that are of erased customers.
    case 'forwarded':
      return { forwarded: part.body };
    case 'transitions':
      return {
        transitions: part.body.filter(({ transition }) => !later.has(transition.customerId)),
      };
    case 'letters':
      return {
        letters: part.body
          .map(({ value, ...rest }) => ({
            ...rest,
            value: value === null ? null : Buffer.from(value, 'base64'),
          }))
          .filter((letter) => !customersOfLetter(letter).some((id) => later.has(id))),
      };
  }
}

export async function restore(
  backup: BackupFile,
  later: LaterErasures,
  target: RestoreTarget,
  settings: Settings,
  onShare?: (share: number) => void,
): Promise<Restored> {
  const blank = newProgress(foldSettingsOf(settings));
  const repartitioner = new Repartitioner(
    backup.header.partitions,
    target.partitions,
    later,
    blank,
  );
  for await (const part of backup.parts(RESTORED_KINDS, onShare)) {
    const contents = contentsOf(part, repartitioner, later);
    if (contents) await target.write({ ...contents, records: repartitioner.takeRecords() });
  }
  const savedAudiences = repartitioner.finish();
  await target.write({ savedAudiences, records: repartitioner.takeRecords() });
  await target.finish();
  return { customers: repartitioner.customers, erasedCustomers: repartitioner.erasedCustomers };
}
