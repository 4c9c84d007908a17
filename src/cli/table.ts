import { count } from '../base/count-text.js';
import type { ExpenseSummary, Overview, SegmentationSummary } from '../engine/overview.js';
import { printable } from '../events/refusal.js';
import type { Findings } from '../models/fit-once.js';
import { formatSignatures } from './signature-text.js';

/** With more features than this, a row has the segment's description in place of its means. */
const MAX_MEANS = 7;

export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export const twoDecimals = (value: number | undefined): string =>
  value?.toLocaleString('en', { minimumFractionDigits: 2, maximumFractionDigits: 2 }) ?? '';

/** The first column is set to the left, and the others to the right. */
export function formatTable(cells: string[][], notes: string[] = []): string {
  const rows = cells.map((row) => row.map(printable));
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows
    .map((row, i) => [...row.map(pad), printable(notes[i] ?? '')].join('  ').trimEnd())
    .join('\n');
}

function formatSegmentation(name: string, summary: SegmentationSummary & Findings): string[] {
  const { segments, population, candidates, elbow, classifiers } = summary;
  const all = Object.keys(population.means);
  const features = all.length > MAX_MEANS ? [] : all;
  const rows = segments.map((segment) => [
    segment.name,
    count(segment.size),
    percent(segment.size / (population.size || 1)),
    segment.revenueShare === null ? '' : percent(segment.revenueShare),
    ...features.map((feature) => twoDecimals(segment.means[feature])),
  ]);
  const notes =
    features === all
      ? []
      : ['', ...segments.map(({ description }) => description.replace(/^.*?; /, ''))];
  const lines = [formatTable([[name, 'size', 'share', 'revenue', ...features], ...rows], notes)];
  if (classifiers) {
    const scores = Object.entries(classifiers).map(
      ([kind, accuracy]) => `${kind} ${percent(accuracy)}`,
    );
    lines[0] += `\nHeld-out accuracy: ${scores.join(', ')}`;
  }
  lines[0] = [lines[0], ...formatSignatures(segments)].join('\n');
  if (!candidates) return lines;
  const tried = candidates.map((each) => [
    String(each.k),
    twoDecimals(each.inertia),
    each.silhouette.toFixed(3),
    each.squaredSilhouette.toFixed(3),
  ]);
  const marks = candidates.map(({ k }) =>
    [k === summary.k && 'chosen', k === elbow && 'elbow'].filter(Boolean).join(', '),
  );
  return [
    ...lines,
    formatTable([[`k of ${name}`, 'inertia', 'silhouette', 'squared'], ...tried], ['', ...marks]),
  ];
}

function formatExpense({ r2, model, coefficients }: ExpenseSummary): string {
  const rows = Object.entries(coefficients).sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
  const table = formatTable([
    ['expense', 'per deviation'],
    ...rows.map(([name, value]) => [name, twoDecimals(value)]),
  ]);
  return `${table}\nHeld-out R² ${r2.toFixed(3)}, by ${model}; the coefficients are the elastic net's`;
}

/** One table for each segmentation: its segments' sizes, and the means of its features. */
export function formatOverview({
  asOf,
  customers,
  segmentations,
  expense,
}: Overview<SegmentationSummary & Findings>): string {
  const tables = Object.entries(segmentations).flatMap(([name, summary]) =>
    formatSegmentation(name, summary),
  );
  const title = `${count(customers)} customers as of ${asOf}${tables.length > 0 ? '; features are segment means' : ''}`;
  return [title, ...tables, ...(expense ? [formatExpense(expense)] : [])].join('\n\n');
}
