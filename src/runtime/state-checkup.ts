// What `shoal doctor` checks of the stored state, on either runtime. It runs the checks that `serve`
// runs when it opens that state, on copies of the few records that they read.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Fault, UsageError } from '../base/errors.js';
import { storedAttributeNews } from '../engine/attribute-names.js';
import { ATTRIBUTES_KEY } from '../engine/partition-state.js';
import { needsOfConfig, settingOfAudience } from '../models/definitions/conditions.js';
import type { Settings } from '../models/definitions/settings.js';
import { describeUnknownAttributes, unknownSegments } from '../models/definitions/unknown-names.js';
import { refuseLostPins } from '../models/learner.js';
import { Models } from '../models/model.js';
import { readSnapshot } from '../store/level-snapshot.js';
import { openState, PROGRESS_KEYS } from '../store/migrations/partition.js';
import { checkRecord } from '../store/record-format.js';
import { RowStore } from '../store/row-store.js';
import {
  MODEL_PREFIX,
  modelIn,
  refuseUnfinishedRestore,
  statePath,
} from './embedded/folder-layout.js';
import { type Finding, fail, ok, warn } from './finding.js';

const CACHE_BYTES = 2 ** 22;

export interface StoredState {
  /** For each partition, its counters by key. Other records are ignored. */
  partitions: Map<string, Buffer>[];
  models: Models;
  /** The known names of attributes. */
  attributes: string[];
}

const noState = (): StoredState => ({
  partitions: [],
  models: new Models(),
  attributes: [],
});

/** A store over these records that discards writes. */
function rowsOver(records: ReadonlyMap<string, Buffer>): RowStore {
  const disk = {
    get: (key: string) => records.get(key),
    scan: async () => [],
    write: async () => undefined,
  };
  const rows = new RowStore(disk, CACHE_BYTES);
  rows.isWhole = false;
  return rows;
}

export async function readEmbeddedState(data: string): Promise<StoredState> {
  refuseUnfinishedRestore(data);
  const path = statePath(data);
  if (!existsSync(join(path, 'CURRENT'))) return noState();
  const records = await readSnapshot(path, [...PROGRESS_KEYS, ATTRIBUTES_KEY, MODEL_PREFIX]);
  for (const [key, bytes] of records) checkRecord(key, bytes, `A record in ${path}`);
  const models = [...records].filter(([key]) => key.startsWith(MODEL_PREFIX)).map(modelIn);
  return {
    partitions: [records],
    models: Models.of(models),
    attributes: storedAttributeNews(rowsOver(records)).names,
  };
}

function* checkNames(
  settings: Settings,
  { models, attributes }: StoredState,
  customers: number,
): Iterable<Finding> {
  // With no customers, an unknown attribute is only a warning, because it may yet arrive.
  const verdict = customers > 0 ? fail : warn;
  for (const text of describeUnknownAttributes(needsOfConfig(settings), new Set(attributes)))
    yield verdict('config', text);
  for (const { name, when } of settings.audiences)
    for (const { kind, message } of unknownSegments(when, settings, models))
      yield (kind === 'model' ? warn : fail)('config', `${settingOfAudience(name)}: ${message}`);
}

export async function checkState(
  settings: Settings,
  read: () => Promise<StoredState>,
): Promise<Finding[]> {
  try {
    const stored = await read();
    const all = stored.partitions.map((records) => openState(rowsOver(records), settings).progress);
    refuseLostPins(settings, stored.models);
    const customers = all.reduce((sum, each) => sum + each.customers, 0);
    const areNamesKnown = all.every(({ countedUpTo }) => countedUpTo === null);
    return [
      ok(
        'state',
        customers > 0
          ? `the config fits the stored state; customers: ${customers}`
          : 'no customers are stored yet',
      ),
      ...(areNamesKnown
        ? checkNames(settings, stored, customers)
        : [
            warn(
              'state',
              'The state is in an earlier format, so attributes can be checked only after serve has upgraded it.',
            ),
          ]),
    ];
  } catch (error) {
    if (error instanceof Fault || error instanceof UsageError)
      return [fail('state', error.message)];
    throw error;
  }
}
