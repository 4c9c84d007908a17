// What `shoal send` says of the rows that the service has read.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../base/errors.js';
import { sum } from '../base/sum.js';
import type { RowCounts } from '../engine/imports.js';
import { printable } from '../events/refusal.js';
import type { ImportWatch } from './destination.js';
import { count } from './table.js';

/** The command stops waiting once the service has counted no row for this long. */
const SILENCE_MS = 10_000;
const POLL_MS = 100;

const REASONS: Partial<Record<keyof RowCounts, string>> = {
  repeated: 'already stored',
  older:
    'older than the stored version of their order. To make them replace it, send them with --replace',
  purchased:
    'of a purchase that is stored with other contents. To make them replace it, send them with --replace',
  summed: 'already counted in daily totals, from before an upgrade or beyond sales.keepDays',
  other: "anonymous, filtered out, refused, or from before their customer's erasure",
};

export const ignoredOf = (rows: RowCounts): number =>
  sum(Object.values(rows)) - rows.new - rows.replaced;

async function awaitRows(watch: ImportWatch, sent: number): Promise<RowCounts | undefined> {
  for (let [seen, deadline] = [-1, 0]; ; await sleep(POLL_MS)) {
    const rows = await watch.rows();
    const total = sum(Object.values(rows ?? {}));
    if (total > seen) [seen, deadline] = [total, Date.now() + SILENCE_MS];
    if (!rows || total >= sent || Date.now() > deadline) return rows;
  }
}

/** Waits until the service has read the `sent` rows of sales, and says what became of them. */
export async function describeImport(
  name: string,
  watch: ImportWatch,
  sent: number,
): Promise<string[]> {
  const title = `Import ${printable(name)}`;
  const later = '"shoal imports" shows what becomes of them';
  try {
    const rows = await awaitRows(watch, sent);
    if (!rows) return [`${title}: Shoal is not running, so the rows wait in Kafka. ${later}.`];
    const unread = sent - sum(Object.values(rows));
    return [
      `${title}: ${count(rows.new)} new, ${count(rows.replaced)} replaced, ${count(ignoredOf(rows))} ignored`,
      ...Object.entries(REASONS).flatMap(([fate, reason]) => {
        const own = rows[fate as keyof RowCounts];
        return own > 0 ? `  ${count(own)} ${reason}` : [];
      }),
      ...(unread > 0 ? [`Shoal has not yet read ${count(unread)} more. ${later}.`] : []),
    ];
  } catch (error) {
    return [
      `${title}: the rows are sent, but their fate cannot be read (${printable(messageOf(error))}). ${later}.`,
    ];
  } finally {
    watch.close?.();
  }
}
