// Turns a consistent snapshot of a deployment, from either runtime, into the parts of a backup.
import { customerIdIn } from '../../audiences/outbox/rows.js';
import { Fault, Unavailable } from '../../base/errors.js';
import { hashText } from '../../base/hashing.js';
import { sumOf } from '../../base/sum.js';
import { RowKey, TABLES } from '../../customers/row-key.js';
import { needsRebuild } from '../../engine/fold-settings.js';
import { ERASURES_PREFIX, erasureKeyOf } from '../../engine/partition-state.js';
import { PROGRESS_KEY, type Progress } from '../../engine/progress.js';
import type { Model } from '../../models/model.js';
import type { Range } from '../../store/disk.js';
import { isUpgraded } from '../../store/migrations/partition.js';
import { checkRecord, FORMAT } from '../../store/record-format.js';
import { HASHES } from '../../store/row-store.js';
import type { Header, Part, StoredRow } from './parts.js';
import { bodyOf, textOfKey } from './record-map.js';
import { PARTITION_ROWS, ROW_PREFIXES, TABLES_BY_PREFIX } from './row-kinds.js';

const SLICE_BYTES = 2 ** 20;
/** A key has its hash as this many hexadecimal digits, after the prefix. */
const HASH_DIGITS = 8;
const AFTER_ALL_HASHES = 'g';
/** It sorts after the rest of any key that follows a prefix. */
const LAST_CHARACTER = '\uffff';

const rowKey = new RowKey();

export interface BackupOptions {
  hasOnlyErasures: boolean;
}

/** All partitions of a deployment as of one moment. */
export interface Snapshot {
  header: Omit<Header, 'format' | 'customers' | 'hasOnlyErasures'>;
  /** The prefixes of the runtime's own records among the rows. */
  ownPrefixes: readonly string[];
  /** The rows of all partitions, in the order of their keys. */
  scan(range: Range): Promise<StoredRow[]>;
  /** Like `scan`, for a prefix with any number of rows. No batch is empty. */
  batches(prefix: string): AsyncIterable<StoredRow[]>;
  has(partition: number, key: string): boolean;
  models(): Promise<Model[]>;
  /** What the runtime keeps beside the rows. */
  messages(): AsyncIterable<Part<'forwarded' | 'transitions' | 'letters'>>;
}

function checked(rows: StoredRow[]): StoredRow[] {
  for (const { key, record } of rows) checkRecord(key, record, 'A stored record');
  return rows;
}

/** The key may hold a customer's id, so only its start is named. */
const unknownRow = (key: string): Fault =>
  new Fault(
    `The state has a row of an unknown kind, whose key starts with ${JSON.stringify(key.slice(0, 2))}. If an earlier release stored it, run "shoal serve" once to upgrade it.`,
  );

/** Visits one row of each kind. */
async function refuseUnknownRows(snapshot: Snapshot): Promise<void> {
  const known = [...ROW_PREFIXES, ...snapshot.ownPrefixes];
  for (let after: string | undefined; ; ) {
    const [row] = await snapshot.scan({ prefix: '', after, limit: 1 });
    if (!row) return;
    const prefix = known.find((each) => row.key.startsWith(each));
    if (prefix === undefined) throw unknownRow(row.key);
    after = prefix + LAST_CHARACTER;
  }
}

/** Restored partitions share their customers out anew, so all rows must be in the same form. */
function refuseChangeUnderWay(all: readonly Progress[]): void {
  const used = all.filter(({ customers }) => customers > 0);
  const isRebuilding = ({ rebuild, foldSettings }: Progress): boolean =>
    Boolean(rebuild) || needsRebuild(foldSettings, used[0].foldSettings);
  if (all.every(isUpgraded) && !used.some(isRebuilding)) return;
  throw new Unavailable(
    'The state has yet to be upgraded, or rebuilt for a new time zone or event filter. Let "shoal serve" finish that, and back up then. To keep the state of an earlier release, copy its folder',
  );
}

/**
 * The rows under these prefixes, for one range of hashes after another. The tables are read side by
 * side, and a row is handed on once every table has been read past its hash.
 */
async function* slicesOf(
  snapshot: Snapshot,
  prefixes: readonly string[],
): AsyncIterable<{ rows: StoredRow[]; share: number }> {
  const hashIn = ({ key }: StoredRow, prefix: string): string =>
    key.slice(prefix.length, prefix.length + HASH_DIGITS);
  const tables = prefixes.map((prefix) => ({
    prefix,
    batches: snapshot.batches(prefix)[Symbol.asyncIterator](),
    held: [] as StoredRow[],
    /** All of its rows with a lower hash have been read. */
    readUpTo: '',
  }));
  try {
    let rows: StoredRow[] = [];
    for (let end = '', bytes = 0; end !== AFTER_ALL_HASHES; ) {
      for (const table of tables.filter(({ readUpTo }) => readUpTo === end)) {
        const { done, value } = await table.batches.next();
        if (!done) table.held = table.held.concat(checked(value));
        table.readUpTo = done ? AFTER_ALL_HASHES : hashIn(value[value.length - 1], table.prefix);
      }
      [end] = tables.map(({ readUpTo }) => readUpTo).sort();
      for (const { prefix, held } of tables) {
        const later = held.findIndex((row) => hashIn(row, prefix) >= end);
        const taken = held.splice(0, later < 0 ? held.length : later);
        bytes += sumOf(taken, ({ key, record }) => key.length + record.length);
        rows = rows.concat(taken);
      }
      const isLast = end === AFTER_ALL_HASHES;
      if (bytes < (isLast ? 1 : SLICE_BYTES)) continue;
      yield { rows, share: isLast ? 1 : Number.parseInt(end, 16) / HASHES };
      [rows, bytes] = [[], 0];
    }
  } finally {
    for (const { batches } of tables) await batches.return?.();
  }
}

/** Whether the id has been erased, and has not become a customer again. */
export const isErased = (rows: Pick<Snapshot, 'has'>, partition: number, id: string): boolean =>
  rows.has(partition, textOfKey(erasureKeyOf(id))) &&
  !rows.has(partition, textOfKey(rowKey.ofCustomer(id, hashText(id))));

async function* noticesOf(snapshot: Snapshot): AsyncIterable<Part<'notices'>> {
  const isNotice = ({ partition, key }: StoredRow): boolean =>
    isErased(snapshot, partition, customerIdIn(key));
  for await (const { rows } of slicesOf(snapshot, [String.fromCharCode(TABLES.outbox)]))
    yield { kind: 'notices', body: rows.filter(isNotice) };
}

async function* partitionRowsOf(snapshot: Snapshot): AsyncIterable<Part<'partition'>> {
  for (const [prefix, rest] of PARTITION_ROWS) {
    const rows = checked(await snapshot.scan({ prefix }));
    const unknown = rows.find(({ key }) => !rest.test(key.slice(prefix.length)));
    if (unknown) throw unknownRow(unknown.key);
    yield { kind: 'partition', body: rows };
  }
}

export async function* partsOf(
  snapshot: Snapshot,
  { hasOnlyErasures }: BackupOptions,
): AsyncIterable<Part> {
  const progress = checked(await snapshot.scan({ prefix: PROGRESS_KEY })).map(
    ({ record }): Progress => JSON.parse(bodyOf(record).text()),
  );
  if (!hasOnlyErasures) {
    refuseChangeUnderWay(progress);
    await refuseUnknownRows(snapshot);
  }
  const customers = sumOf(progress, (each) => each.customers);
  yield {
    kind: 'header',
    body: { ...snapshot.header, format: FORMAT, customers, hasOnlyErasures },
  };
  for await (const { rows } of slicesOf(snapshot, [ERASURES_PREFIX]))
    yield { kind: 'erasures', body: rows };
  yield* noticesOf(snapshot);
  if (hasOnlyErasures) return;
  yield* partitionRowsOf(snapshot);
  yield { kind: 'models', body: await snapshot.models() };
  for await (const { rows, share } of slicesOf(snapshot, [...TABLES_BY_PREFIX.keys()])) {
    yield { kind: 'rows', body: rows };
    yield { kind: 'progress', body: { stage: 'Copying the customers', share } };
  }
  yield* snapshot.messages();
}

/** Groups items into lists of about a slice's size. */
export async function* inSlices<Item>(items: AsyncIterable<Item>): AsyncIterable<Item[]> {
  let [slice, bytes]: [Item[], number] = [[], 0];
  for await (const item of items) {
    slice.push(item);
    bytes += JSON.stringify(item).length;
    if (bytes < SLICE_BYTES) continue;
    yield slice;
    [slice, bytes] = [[], 0];
  }
  if (slice.length > 0) yield slice;
}
