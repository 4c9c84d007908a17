import { csvText } from '../report/results/csv-writer.js';
import type { Shop } from './shop.js';

const HEADER = ['order', 'customer', 'date', 'item', 'category', 'quantity', 'amount'];

/** The shop's next days as a till would export them: a row for each line, and refunds below 0. */
export function salesCsv(shop: Shop, days: number): string {
  const events = Array.from({ length: days }, () => shop.tradeDay()).flat();
  const rows = events
    .filter(({ type }) => type === 'purchase' || type === 'refund')
    .flatMap((event) => {
      const sign = event.type === 'refund' ? -1 : 1;
      const date = new Date(event.time).toISOString().slice(0, 19).replace('T', ' ');
      return (event.lines ?? [event]).map(({ itemId, category, quantity, amount }) => [
        String(event.orderId),
        event.customerId?.toString(),
        date,
        itemId?.toString(),
        category?.toString(),
        sign * Number(quantity),
        (sign * Number(amount)).toFixed(2),
      ]);
    });
  return csvText([HEADER, ...rows]);
}
