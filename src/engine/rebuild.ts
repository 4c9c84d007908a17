// A new time zone or event filter changes the totals, so every customer's totals are recomputed
// from their log before the partition accepts events. The next sweep announces who has changed
// segment.
import { rewriteLog } from '../customers/sales/rewrite-log.js';
import { hasOrderId, OWN, orderOfDay, type Sale } from '../customers/sales/sale.js';
import { HASHES } from '../store/row-store.js';
import type { Rebuild } from './fold-settings.js';
import type { Partition } from './partition.js';

const SLICE_CUSTOMERS = 2_048;

/** Rebuilds the next slice of customers. The last slice sets `progress.rebuild` to null. */
export async function rebuildSlice(
  { state, settings }: Partition,
  rebuild: Rebuild,
): Promise<void> {
  // Daily totals keep their dates, and so do the sales that were sent again for them.
  const redated = (sale: Sale): Sale => {
    if (sale.type === 'totals' || sale.layer !== OWN) return sale;
    const day = settings.calendar.dayOf(sale.time);
    return { ...sale, day, order: hasOrderId(sale) ? sale.order : orderOfDay(day) };
  };
  rebuild.next = await state.scan(rebuild.next, SLICE_CUSTOMERS, (customer) => {
    const sales = customer.sales.all();
    if (sales.some(({ totals }) => totals)) rebuild.summed++;
    rewriteLog(customer, sales.map(redated));
    state.save(customer);
  });
  if (rebuild.next === HASHES) Object.assign(state.progress, { rebuild: null, published: '' });
}

/** Warnings about the data to which a finished rebuild could not apply the new settings. */
export function* shortfallsOf(
  { from, summed }: Rebuild,
  { settings }: Partition,
): Iterable<string> {
  if (summed > 0)
    yield `${summed} customers have sales that are stored only as daily totals. Those keep their dates, and are left out of a segmentation with a new event filter until their exports are sent again`;
  if (from.eventFilter !== null && from.eventFilter !== settings.eventFilter?.text)
    yield `Events of which no line passed the earlier events.filter, ${from.eventFilter}, were not stored. Send them again if they are to count now`;
}
