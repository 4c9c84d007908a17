// Makes the rows that describe each restored partition. What is summed over partitions, such as the
// counts of an import, goes from old partition p to new partition p modulo their number.
import { audienceInKey, COUNTS_PREFIX, restoreCounts } from '../../audiences/counts-rows.js';
import type { SavedAudience } from '../../config/saved-audience.js';
import { joinAttributeNews, storedAttributeNews } from '../../engine/attribute-names.js';
import { Imports } from '../../engine/imports.js';
import { ATTRIBUTES_KEY, SAVED_AUDIENCES_PREFIX } from '../../engine/partition-state.js';
import { PROGRESS_KEY, type Progress } from '../../engine/progress.js';
import { parseImport } from '../../events/origin.js';
import { putJson } from '../../store/json-rows.js';
import { storedAudiences } from '../audience-editor.js';
import { mergeProgress } from './merge-progress.js';
import type { NewPartition, OldPartition } from './partitions.js';

export const progressOf = (partitions: readonly OldPartition[]): Progress[] =>
  partitions.flatMap(({ progress }) => progress ?? []);

/** Every partition must know that an import was undone, so that its sales stay out. */
function restoreImports(old: readonly OldPartition[], restored: readonly NewPartition[]): void {
  const imports = restored.map(({ rows }) => new Imports(rows));
  const oldestFirst = old
    .flatMap(({ rows }, index) => new Imports(rows).list().map((tally) => ({ tally, index })))
    .sort((a, b) => parseImport(a.tally.origin).startedAt - parseImport(b.tally.origin).startedAt);
  for (const { tally, index } of oldestFirst) {
    imports[index % imports.length].add(tally);
    if (!tally.isUndone) continue;
    for (const each of imports) if (!each.isUndone(tally.origin)) each.markUndone(tally.origin);
  }
}

/** After all other rows. `progress` is that of the old partitions. Returns the saved audiences. */
export function restorePartitionRows(
  old: readonly OldPartition[],
  progress: readonly Progress[],
  restored: readonly NewPartition[],
): SavedAudience[] {
  const all = old.map(({ rows }) => rows);
  const attributes = joinAttributeNews(all.map(storedAttributeNews));
  const countKeys = all.flatMap(({ records }) =>
    [...records.keys()].filter((key) => key.startsWith(COUNTS_PREFIX)),
  );
  const audiences = [...new Set(countKeys.flatMap((key) => audienceInKey(key) ?? []))];
  const hasSameCustomers = old.length % restored.length === 0;
  for (const [index, { rows, nameTables, counts }] of restored.entries()) {
    const own = old.filter((_, each) => each % restored.length === index);
    nameTables.save();
    putJson(rows, PROGRESS_KEY, mergeProgress(progress, progressOf(own), counts));
    putJson(rows, ATTRIBUTES_KEY, attributes);
    restoreCounts(rows, audiences, { all, own: own.map((each) => each.rows) }, hasSameCustomers);
  }
  restoreImports(old, restored);
  const saved = storedAudiences(all[0]);
  for (const [i, each] of saved.entries())
    putJson(restored[0].rows, SAVED_AUDIENCES_PREFIX + i, each);
  return saved;
}
