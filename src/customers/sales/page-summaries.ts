// A tree of summaries over a sales log: one for each page, one for each 8 pages, one for each 64,
// and so on. A rebuild can then find a day's pages, and the spend on each category, by reading
// about one row per level.
import type { ByteReader } from '../../base/byte-reader.js';
import type { ByteWriter } from '../../base/byte-writer.js';
import type { ColdRows, PageLayout } from '../cold-rows.js';
import { TABLES } from '../row-key.js';
import { LAYERS, type Sale, visitCategories } from './sale.js';

/** Later than any day. */
export const NO_DAY = 2 ** 22;

export interface Summary {
  firstDay: number;
  lastDay: number;
  /** The first day with an individual sale, as opposed to daily totals. */
  firstSaleDay: number;
  /** Spend by category, at `LAYERS * view + layer`. */
  categories: (Map<string, number> | undefined)[];
}

/** A row holds this many sibling summaries. A full row gets a summary on the next level up. */
const FAN_OUT = 8;
const MAX_LEVELS = 10;

function writeSummary(out: ByteWriter, summary: Summary, { dictionary }: ColdRows): void {
  for (const day of [summary.firstDay, summary.lastDay, summary.firstSaleDay]) out.signed(day);
  out.list(summary.categories, (_, categories) => {
    out.unsigned(categories?.size ?? 0);
    for (const [name, spent] of categories ?? []) {
      dictionary.write(out, name);
      out.signed(spent);
    }
  });
}

function readSummary(from: ByteReader, { dictionary }: ColdRows): Summary {
  const [firstDay, lastDay, firstSaleDay] = [from.signed(), from.signed(), from.signed()];
  const categories = from.list(() => {
    const spends = new Map<string, number>();
    for (let left = from.count(); left > 0; left--)
      spends.set(dictionary.read(from) ?? '', from.signed());
    return spends;
  });
  return { firstDay, lastDay, firstSaleDay, categories };
}

export const SUMMARY_ROW: PageLayout<Summary> = {
  table: TABLES.summaries,
  write: (out, all, owner) => out.list(all, (_, each) => writeSummary(out, each, owner)),
  read: (from, owner) => from.list(() => readSummary(from, owner)),
};

/** The page number of the row that holds a node's summary. */
const rowOf = (level: number, node: number): number =>
  MAX_LEVELS * Math.floor(node / FAN_OUT) + level;

const emptySummary = (): Summary => ({
  firstDay: NO_DAY,
  lastDay: -NO_DAY,
  firstSaleDay: NO_DAY,
  categories: [],
});

function addSpend({ categories }: Summary, part: number, name: string, spent: number): void {
  categories[part] ??= new Map();
  categories[part].set(name, (categories[part].get(name) ?? 0) + spent);
}

export function summaryOf(sales: readonly Sale[], { id, views }: ColdRows): Summary {
  const summary = emptySummary();
  for (const sale of sales) {
    summary.firstDay = Math.min(summary.firstDay, sale.day);
    summary.lastDay = Math.max(summary.lastDay, sale.day);
    if (sale.type !== 'totals') summary.firstSaleDay = Math.min(summary.firstSaleDay, sale.day);
    for (let i = 0; i < views.length; i++)
      visitCategories(sale, views[i], id, (name, spent) =>
        addSpend(summary, LAYERS * i + sale.layer, name, spent),
      );
  }
  return summary;
}

/** Adds the others to `sum`, and returns it. */
export function addSummaries(sum: Summary, others: readonly Summary[]): Summary {
  for (const { firstDay, lastDay, firstSaleDay, categories } of others) {
    sum.firstDay = Math.min(sum.firstDay, firstDay);
    sum.lastDay = Math.max(sum.lastDay, lastDay);
    sum.firstSaleDay = Math.min(sum.firstSaleDay, firstSaleDay);
    for (let part = 0; part < categories.length; part++)
      categories[part]?.forEach((spent, name) => void addSpend(sum, part, name, spent));
  }
  return sum;
}

/** Stores a page's summary, and updates its ancestors. New pages must be added in order. */
export function setSummary(cold: ColdRows, page: number, ofPage: Summary): void {
  for (let level = 0, node = page, summary = ofPage; ; level++) {
    const row = cold.change(SUMMARY_ROW, rowOf(level, node));
    row[node % FAN_OUT] = summary;
    if (row.length < FAN_OUT) return;
    summary = addSummaries(emptySummary(), row);
    node = Math.floor(node / FAN_OUT);
  }
}

/** For each level, the first node that has no parent. The highest level comes first. */
function rootsOf(pages: number): [level: number, node: number][] {
  const roots: [number, number][] = [];
  for (let level = 0, count = pages; count > 0; level++, count = Math.floor(count / FAN_OUT))
    if (count % FAN_OUT > 0) roots.unshift([level, count - (count % FAN_OUT)]);
  return roots;
}

/** The fewest summaries that cover all pages. */
export const topSummaries = (cold: ColdRows, pages: number): Summary[] =>
  rootsOf(pages).flatMap(([level, node]) => cold.read(SUMMARY_ROW, rowOf(level, node)));

/**
 * The pages whose summaries pass `isWanted`, in ascending order. `isWanted` must be true of a
 * summary whenever it is true of any of its descendants.
 */
export function pagesWhere(
  cold: ColdRows,
  pages: number,
  isWanted: (summary: Summary) => boolean,
): number[] {
  const search = (level: number, first: number): number[] =>
    cold.read(SUMMARY_ROW, rowOf(level, first)).flatMap((summary, i) => {
      if (!isWanted(summary)) return [];
      return level === 0 ? first + i : search(level - 1, (first + i) * FAN_OUT);
    });
  return rootsOf(pages).flatMap(([level, node]) => search(level, node));
}

export function clearSummaries(cold: ColdRows, pages: number): void {
  for (let level = 0, count = pages; count > 0; level++, count = Math.floor(count / FAN_OUT))
    for (let node = 0; node < count; node += FAN_OUT)
      cold.replace(SUMMARY_ROW, rowOf(level, node), []);
}
