import { UsageError } from '../../../base/errors.js';
import { quote, Refusal } from '../../../events/refusal.js';
import { CsvSplitter } from './csv-splitter.js';
import { modeOf, type TableRow } from './table.js';

const LINES = 200;
/** In a tie the first wins: a comma is the likeliest to be part of a value. */
const DELIMITERS: Record<string, string> = { tab: '\t', semicolon: ';', bar: '|', comma: ',' };
const OFF_COLUMNS = new Refusal('unreadable', 'the row is not aligned with the columns above');

export const SEP_LINE = /^"?sep=(.)"?[,;\t]*$/i;

export interface Dialect {
  /** Such as `comma-separated`. */
  name: string;
  delimiter: string | ((line: string) => TableRow['fields']);
}

type Fit = Dialect & ReturnType<typeof modeOf>;

/** A time of day stays with its date. */
function splitAtSpaces(line: string): string[] {
  const words = line.match(/"[^"]*"|\S+(?: \d\d?:\d\d\S*(?: [AP]M\b)?(?: UTC\b)?)?/gi) ?? [];
  return words.map((word) => word.replace(/^"(.*)"$/, '$1'));
}

const splitAtGaps = (line: string): string[] => line.trim().split(/ {2,}/);

const splitAt =
  (cuts: number[]) =>
  (line: string): TableRow['fields'] =>
    cuts.some((cut) => (line[cut] ?? ' ') !== ' ')
      ? OFF_COLUMNS
      : [0, ...cuts].map((from, i) => line.slice(from, cuts[i]));

/** Cuts where every line has two spaces, which alone keeps an empty cell in its place. */
function splitAtGutters(lines: string[]): Dialect['delimiter'] {
  const rows = lines.slice(
    Math.max(
      0,
      lines.findIndex((line) => splitAtGaps(line).length > 1),
    ),
  );
  const width = Math.min(4_096, Math.max(...rows.map((row) => row.length)));
  const ink = Array.from({ length: width }, (_, i) =>
    rows.some((row) => (row[i] ?? ' ') !== ' ') ? 'x' : ' ',
  );
  const cuts = [...ink.join('').matchAll(/x {2,}(?=x)/g)].map(
    (gap) => gap.index + gap[0].length - 1,
  );
  return splitAt(cuts);
}

/**
 * A table as pandas or R prints it: lines of one length, set to the right, a single space apart.
 * Splitting at spaces would take "Customer ID" for two headers, and shift the columns.
 */
function splitAsPrinted([header = '', ...lines]: string[]): Dialect['delimiter'] | undefined {
  // The last may be cut by the end of the sample.
  const whole = lines.length > 2 ? lines.slice(0, -1) : lines;
  if (header.length > 4_096 || /\d{4}/.test(header)) return undefined;
  if (whole.length === 0 || whole.some((row) => row.length !== header.length)) return undefined;
  // The rows' own numbers stand first, under no header.
  const isNumbered = whole.every(
    (row) => /^\d+ /.test(row) && header.search(/\S/) > row.indexOf(' '),
  );
  const unnumbered = (row: string): string =>
    isNumbered ? row.replace(/^\d+/, (number) => ' '.repeat(number.length)) : row;
  const rows = whole.map(unnumbered);
  const ends = [...header.matchAll(/\S /g)].map(({ index }) => index + 1);
  const cuts = ends.filter((end) => rows.every((row) => row[end] === ' ' && row[end - 1] !== ' '));
  if (cuts.length === 0 || (cuts.length === ends.length && !isNumbered)) return undefined;
  const hasGap = (row: string): boolean =>
    [0, ...cuts].some((from, i) => row.slice(from, cuts[i]).trim().includes('  '));
  const split = splitAt(cuts);
  return [header, ...rows].some(hasGap) ? undefined : (line) => split(unnumbered(line));
}

/**
 * The width of two or more fields that the records in the first `count` lines agree on, and how many
 * of those lines they take up. A record counts for all its lines, or the lines of a quoted note
 * would outvote it.
 */
function fitOf(dialect: Dialect, text: string, count: number): Fit {
  const splitter = new CsvSplitter('', dialect.delimiter).feed(text, true);
  const widths: number[] = [];
  for (let row = splitter.next(); row && row.line <= count; row = splitter.next()) {
    const lines = Math.min(row.text.split('\n').length, count + 1 - row.line);
    if (row.width > 1) widths.push(...Array(lines).fill(row.width));
  }
  return { ...dialect, ...modeOf(widths) };
}

function separatedBy(delimiter: string): Dialect {
  const name = Object.keys(DELIMITERS).find((key) => DELIMITERS[key] === delimiter);
  return { name: `${name ?? quote(delimiter)}-separated`, delimiter };
}

/** The way of splitting on which most of the first records agree. */
export function findDialect(head: string, chosen: string | undefined): Dialect {
  const isFilled = (line: string): boolean => line.trim() !== '';
  const lines = head.split(/[\r\n]+/, LINES).filter(isFilled);
  // All of the head, since a record that starts in those lines may end below them.
  const text = head
    .split(/[\r\n]+/)
    .filter(isFilled)
    .join('\n');
  const bestOf = (dialects: Dialect[]): Fit =>
    dialects
      .map((dialect) => fitOf(dialect, text, lines.length))
      .sort((a, b) => b.count - a.count || b.value - a.value)[0];
  const aligned = (): Fit => {
    const printed = splitAsPrinted(lines);
    const ways = printed ? [printed] : [splitAtSpaces, splitAtGaps, splitAtGutters(lines)];
    return bestOf(ways.map((delimiter) => ({ name: 'space-aligned', delimiter })));
  };
  if (chosen === 'space') return aligned();
  const given = chosen?.replace('\\t', '\t') ?? SEP_LINE.exec(lines[0] ?? '')?.[1];
  if (given !== undefined) {
    if (Object.hasOwn(DELIMITERS, given)) return separatedBy(DELIMITERS[given]);
    if (given.length === 1) return separatedBy(given);
    throw new UsageError(
      '--delimiter: give one character, or comma, semicolon, tab, bar or space.',
    );
  }
  const best = bestOf(Object.values(DELIMITERS).map(separatedBy));
  // Commas that only ever stand inside numbers separate nothing.
  const isInNumbers =
    best.delimiter === ',' && lines.every((line) => /\s/.test(line) && !/\D,|,\D/.test(line));
  if (best.count * 2 > lines.length && !isInNumbers) return best;
  const spaces = aligned();
  const isBetter = isInNumbers
    ? spaces.count >= best.count && spaces.value > best.value
    : spaces.count > 2 * best.count;
  return isBetter ? spaces : best;
}
