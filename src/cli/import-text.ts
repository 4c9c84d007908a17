// What `shoal send` says of the rows that the service has read.

import { count } from '../base/count-text.js';
import { messageOf } from '../base/errors.js';
import { sum } from '../base/sum.js';
import { ignoredOf, type RowCounts } from '../engine/row-counts.js';
import { printable } from '../events/refusal.js';
import { awaitRows } from '../runtime/imports/await-rows.js';
import type { ImportWatch } from './destination.js';

const REASONS: Partial<Record<keyof RowCounts, string>> = {
  repeated: 'already stored',
  older:
    'older than the stored version of their order. To make them replace it, send them with --replace',
  purchased:
    'of a purchase that is stored with other contents. To make them replace it, send them with --replace',
  summed: 'already counted in daily totals, from before an upgrade or beyond sales.keepDays',
  other: "anonymous, filtered out, refused, or from before their customer's erasure",
};

/** Waits until the service has read the `sent` rows of sales, and says what became of them. */
export async function describeImport(
  name: string,
  watch: ImportWatch,
  sent: number,
): Promise<string[]> {
  const title = `Import ${printable(name)}`;
  const later = '"shoal imports" shows what becomes of them';
  try {
    const rows = await awaitRows(() => watch.rows(), sent);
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
