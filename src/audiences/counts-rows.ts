// The last sweep's counts, and each day's sizes. They are rows of their own, so they outlast a restart
// and cost a commit nothing until they change.
import { ByteWriter } from '../base/byte-writer.js';
import { RowKey, type Rows } from '../customers/row-key.js';
import type { AudienceStatus } from './summary.js';
import type { AudienceTally } from './tally.js';

export const COUNTS_PREFIX = 'audiences';
const LATEST_KEY = COUNTS_PREFIX;
const KEPT_DAYS = 400;

interface Latest {
  day: number;
  tallies: Record<string, AudienceTally>;
}

const key = new RowKey();
const out = new ByteWriter();

const sizesKeyOf = (audience: string): string => `${COUNTS_PREFIX}/${audience}`;

function read<Value>(rows: Rows, name: string): Value | undefined {
  const row = rows.get(key.of(name));
  return row && JSON.parse(row.text());
}

function write(rows: Rows, name: string, value: unknown): void {
  if (value !== null) out.begin(0).text(JSON.stringify(value));
  rows.put(key.of(name), value === null ? null : out);
}

const sizesOf = (rows: Rows, audience: string): AudienceStatus['sizes'] =>
  read(rows, sizesKeyOf(audience)) ?? [];

export function saveCounts(rows: Rows, latest: Latest): void {
  const last = read<Latest>(rows, LATEST_KEY);
  const hasAny = Object.keys(latest.tallies).length > 0;
  if (last ? JSON.stringify(last) === JSON.stringify(latest) : !hasAny) return;
  for (const [name, { members }] of Object.entries(last?.tallies ?? {})) {
    if (!Object.hasOwn(latest.tallies, name)) write(rows, sizesKeyOf(name), null);
    else if (last && last.day !== latest.day) {
      // A later day than today's is of the wall clock, from before any event had a date.
      const sizes = [...sizesOf(rows, name), [last.day, members]];
      const kept = sizes.filter(([day]) => day < latest.day && day >= latest.day - KEPT_DAYS);
      write(rows, sizesKeyOf(name), kept);
    }
  }
  write(rows, LATEST_KEY, hasAny ? latest : null);
}

export function readCounts(rows: Rows): Record<string, AudienceStatus> {
  const { day = 0, tallies = {} } = read<Latest>(rows, LATEST_KEY) ?? {};
  const statuses = Object.entries(tallies).map(([name, tally]) => [
    name,
    { tally, sizes: [...sizesOf(rows, name), [day, tally.members]] },
  ]);
  return Object.fromEntries(statuses);
}
