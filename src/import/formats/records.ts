// JSON and Parquet hold records with named fields: either Shoal's own events, or a table's rows.
import { Fault } from '../../base/errors.js';
import { EVENT_TYPES, type Event } from '../../events/event.js';
import { eventSchema } from '../../events/event-schema.js';
import { parseEvent } from '../../events/parse-event.js';
import { quote, Refusal } from '../../events/refusal.js';
import { isBlank, readId, typeWords } from '../cells/cells.js';
import { readCount } from '../cells/dates.js';
import { numberToCell } from '../cells/numbers.js';
import { type Role, rolesOf } from '../layout/roles.js';
import type { Reading } from '../reading.js';
import { Remarks } from '../remarks.js';
import { type RowBatch, RowBuffer } from '../row-batch.js';
import type { Table, TableRow } from './table.js';

const MAX_FIELDS = 1_000;
const MAX_DEPTH = 3;
/** The field of an event that serves each role, where its name is another. */
const FIELD_OF: Partial<Record<Role, string>> = {
  customer: 'customerId',
  timeOfDay: 'time',
  order: 'orderId',
  item: 'itemId',
  price: 'amount',
  orderTotal: 'amount',
};

export interface RecordRow {
  line: number;
  text: string;
  /** A refusal if the row could not be parsed. */
  value: unknown;
}

export interface Records {
  name: string;
  format: string;
  rows(): AsyncIterable<RecordRow[]>;
}

type Fields = Record<string, unknown>;

const isRecord = (value: unknown): value is Fields =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  !(value instanceof Refusal);

/** Parses an event, but takes its customer, type and epoch time as it would from a table. */
function eventReader({ calendar, types }: Reading): (value: unknown) => Event | Refusal {
  const typeOf = typeWords(types);
  return (value) => {
    if (value instanceof Refusal) return value;
    if (!isRecord(value)) return parseEvent(value, calendar);
    const { customerId, type, time } = value;
    const tidy = { ...value };
    // An erasure names its customer exactly.
    if (typeof customerId === 'string' && type !== 'erase') {
      tidy.customerId = isBlank(customerId.trim()) ? null : readId(customerId.trim());
    }
    if (typeof type === 'string') tidy.type = typeOf(type) ?? type;
    const count = typeof time === 'number' || typeof time === 'string' ? String(time) : '';
    if (/^\d{10}(\.|$)/.test(count)) tidy.time = readCount(count, calendar) ?? time;
    return parseEvent(tidy, calendar);
  };
}

/** Whether the first records are events as `POST /events` takes them. */
export function areEvents(sample: RecordRow[], reading: Reading): boolean {
  const { choices, areChoicesShared } = reading;
  const records = sample.map(({ value }) => value).filter(isRecord);
  const keys = new Set(records.flatMap(Object.keys));
  const isTyped = records.some(({ type }) => EVENT_TYPES.some((known) => known === type));
  if (!isTyped || !keys.has('time')) return false;
  if (keys.has('lines') || keys.has('attributes')) return true;
  const foreign = [...keys].filter((key) => !(key in eventSchema.shape));
  const chosen = Object.values(choices).map(String);
  if (chosen.some((key) => foreign.includes(key) || !areChoicesShared)) return false;
  // An event's field names, with dates or amounts as people write them.
  const toEvent = eventReader(reading);
  const refused = records.filter((record) => toEvent(record) instanceof Refusal);
  if (!keys.has('id') && refused.length * 2 > records.length) return false;
  // An event ignores other fields, so `price` in place of `amount` would be lost unseen.
  return foreign.flatMap(rolesOf).every((role) => keys.has(FIELD_OF[role] ?? role));
}

/** Streams records that are events. */
export async function* readRecords(records: Records, reading: Reading): AsyncIterable<RowBatch> {
  const remarks = new Remarks();
  const toEvent = eventReader(reading);
  const batch = new RowBuffer(records.name);
  for await (const rows of records.rows()) {
    for (const { line, text, value } of rows) {
      const currency = isRecord(value) && typeof value.currency === 'string' && value.currency;
      if (currency && !reading.currencies.admits(currency, records.name, line))
        remarks.add('left out, as it is in another currency', line);
      else batch.add(line, text, toEvent(value));
    }
    yield batch;
    batch.clear();
  }
  for (const remark of remarks.list(records.name)) reading.say(remark);
}

/** A nested field goes by its path, such as `customer.id`. */
function flatten(
  record: Fields,
  cells = new Map<string, string>(),
  path: string[] = [],
): Map<string, string> {
  for (const [key, value] of Object.entries(record)) {
    if (isRecord(value) && path.length < MAX_DEPTH) flatten(value, cells, [...path, key]);
    else if (typeof value !== 'object') {
      const cell = typeof value === 'number' ? numberToCell(value) : String(value ?? '');
      cells.set([...path, key].join('.'), cell);
    }
  }
  return cells;
}

/** Records as a table. Its header is every field of every record, as some come only late. */
export async function recordsTable(records: Records, reading: Reading): Promise<Table> {
  const keys = new Set<string>();
  const lists = new Set<string>();
  let count = 0;
  for await (const rows of records.rows()) {
    count += rows.length;
    for (const record of rows.map(({ value }) => value).filter(isRecord)) {
      for (const key of flatten(record).keys()) if (keys.size < MAX_FIELDS) keys.add(key);
      for (const key in record) if (Array.isArray(record[key]) && lists.size < 5) lists.add(key);
    }
  }
  if (lists.size > 0) {
    const names = [...lists].map(quote).join(', ');
    if (count === 1 && ![...keys].flatMap(rolesOf).includes('customer')) {
      throw new Fault(
        `${records.name}: it is one object, with lists in ${names}. Give the list of records alone, as jq ".NAME" prints it.`,
      );
    }
    reading.say(
      `${records.name}: warning: lists are not read: ${names}. Give one record a line of an order, or Shoal's own events.`,
    );
  }
  const headers = [...keys];
  const toRow = ({ line, text, value }: RecordRow): TableRow => {
    if (value instanceof Refusal) return { line, text, fields: value };
    if (!isRecord(value))
      return { line, text, fields: new Refusal('unreadable', 'the row is not an object') };
    const cells = flatten(value);
    return { line, text, fields: headers.map((header) => cells.get(header) ?? '') };
  };
  return {
    name: records.name,
    format: records.format,
    async *rows() {
      yield [{ line: 0, text: '', fields: headers }];
      for await (const rows of records.rows()) yield rows.map(toRow);
    },
  };
}
