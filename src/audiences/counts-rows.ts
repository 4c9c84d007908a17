// What a partition stores about each audience: the last sweep's tally, each day's size, and the
// design of each measurement. They are separate rows, so a commit writes them only when they
// change.
import { ByteWriter } from '../base/byte-writer.js';
import { RowKey, type Rows } from '../customers/row-key.js';
import type { Audience } from '../models/definitions/audience.js';
import type { Design } from './results/result.js';
import { type AudienceTally, noTally, sumTallies } from './tally.js';
import { KEPT_MEASUREMENTS } from './trial.js';

export const COUNTS_PREFIX = 'audiences';
const LATEST_KEY = COUNTS_PREFIX;
const KEPT_DAYS = 400;

export interface StoredDesign extends Design {
  measurement: string;
  when: string;
}

export interface StoredCounts {
  tally: AudienceTally;
  /** The number of members at the last sweep of each day, oldest first. */
  sizes: [day: number, members: number][];
  /** The current design is last. */
  designs: StoredDesign[];
}

/** The day of the last sweep, and the audiences that it counted. */
interface Latest {
  day: number;
  tallies: Record<string, { members: number }>;
}

const key = new RowKey();
const out = new ByteWriter();

const keysOf = (audience: string): Record<keyof StoredCounts, string> => ({
  sizes: `${COUNTS_PREFIX}/${audience}`,
  tally: `${COUNTS_PREFIX}/${audience}/tally`,
  designs: `${COUNTS_PREFIX}/${audience}/designs`,
});

function read<Value>(rows: Rows, name: string): Value | undefined {
  const row = rows.get(key.of(name));
  return row && JSON.parse(row.text());
}

/** Undefined deletes the row. A row that would not change is not written. */
function write(rows: Rows, name: string, value: unknown): void {
  const text = JSON.stringify(value);
  if (text === rows.get(key.of(name))?.text()) return;
  if (value !== undefined) out.begin(0).text(text);
  rows.put(key.of(name), value === undefined ? null : out);
}

export const designOf = ({
  measurement,
  when,
  holdout,
  measureDays,
  offers,
}: Audience): StoredDesign => ({
  measurement,
  when: when.text,
  holdout,
  measureDays,
  offers: Object.fromEntries(
    offers.map(({ name, cost, costPerBuyer }) => [name, { cost, costPerBuyer }]),
  ),
});

/**
 * Stores the design before anyone enters under it, so that its results can still be read after the
 * audience has changed.
 */
export function saveDesign(rows: Rows, audience: Audience): void {
  const name = keysOf(audience.name).designs;
  const others = (read<StoredDesign[]>(rows, name) ?? []).filter(
    ({ measurement }) => measurement !== audience.measurement,
  );
  write(rows, name, [...others, designOf(audience)].slice(-KEPT_MEASUREMENTS));
}

export function saveCounts(rows: Rows, day: number, tallies: Record<string, AudienceTally>): void {
  const last = read<Latest>(rows, LATEST_KEY);
  for (const [name, { members }] of Object.entries(last?.tallies ?? {})) {
    const keys = keysOf(name);
    if (!Object.hasOwn(tallies, name)) {
      write(rows, keys.sizes, undefined);
      write(rows, keys.tally, undefined);
    } else if (last && last.day !== day) {
      // Drop days after today. They came from the wall clock, before any event had a date.
      const sizes = [...(read<StoredCounts['sizes']>(rows, keys.sizes) ?? []), [last.day, members]];
      write(
        rows,
        keys.sizes,
        sizes.filter(([on]) => on < day && on >= day - KEPT_DAYS),
      );
    }
  }
  const all = Object.entries(tallies);
  for (const [name, tally] of all) write(rows, keysOf(name).tally, tally);
  const members = all.map(([name, { counts }]) => [name, { members: counts.members }]);
  write(
    rows,
    LATEST_KEY,
    all.length > 0 ? { day, tallies: Object.fromEntries(members) } : undefined,
  );
}

export function readCounts(rows: Rows, names: readonly string[]): Record<string, StoredCounts> {
  const latest = read<Latest>(rows, LATEST_KEY);
  const countsOf = (name: string): StoredCounts => {
    const keys = keysOf(name);
    const sizes = read<StoredCounts['sizes']>(rows, keys.sizes) ?? [];
    if (latest?.tallies[name]) sizes.push([latest.day, latest.tallies[name].members]);
    return {
      tally: read(rows, keys.tally) ?? noTally(),
      sizes,
      designs: read(rows, keys.designs) ?? [],
    };
  };
  return Object.fromEntries(names.map((name) => [name, countsOf(name)]));
}

/** Adds up partitions' sizes. A partition that was not swept on some day still had the members of the day before. */
export function sumSizes(parts: readonly StoredCounts['sizes'][]): StoredCounts['sizes'] {
  const days = [...new Set(parts.flat().map(([day]) => day))].sort((a, b) => a - b);
  return days.map((day) => [
    day,
    parts.reduce((sum, part) => sum + (part.findLast(([on]) => on <= day)?.[1] ?? 0), 0),
  ]);
}

/** The audience that a row with this key is about. */
export const audienceInKey = (name: string): string | undefined => name.split('/')[1];

/**
 * Writes the counts of a partition that is restored from a backup. It gets the designs of `all` the
 * old partitions and the sizes of `own`. With `hasSameCustomers` it gets the tallies of `own` too.
 * Otherwise those would count some customers twice, so they wait for its first sweep.
 */
export function restoreCounts(
  rows: Rows,
  names: readonly string[],
  { all, own }: Record<'all' | 'own', readonly Rows[]>,
  hasSameCustomers: boolean,
): void {
  const days = own.flatMap((each) => read<Latest>(each, LATEST_KEY)?.day ?? []);
  const latest: Latest = { day: Math.max(...days), tallies: {} };
  for (const name of names) {
    const keys = keysOf(name);
    const countsIn = (each: Rows): StoredCounts => readCounts(each, [name])[name];
    const designs = all.flatMap((each) => countsIn(each).designs);
    const distinct = [...new Map(designs.map((each) => [each.measurement, each])).values()];
    if (distinct.length > 0) write(rows, keys.designs, distinct);
    const parts = own.map(countsIn);
    const sizes = sumSizes(parts.map((each) => each.sizes));
    if (sizes.length === 0) continue;
    latest.tallies[name] = { members: sizes[sizes.length - 1][1] };
    const earlier = sizes.filter(([day]) => day < latest.day);
    write(rows, keys.sizes, earlier);
    if (hasSameCustomers) write(rows, keys.tally, sumTallies(parts.map(({ tally }) => tally)));
  }
  if (Object.keys(latest.tallies).length > 0) write(rows, LATEST_KEY, latest);
}
