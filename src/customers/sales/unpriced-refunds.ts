// A refund may name items and quantities but no amount. It is priced each time its order is folded,
// so it may arrive before the order, and its value follows edits of the order.
import { sumOf } from '../../base/sum.js';
import { isSold, Line } from '../../events/event.js';
import { isCounted, type Sale } from './sale.js';

/**
 * Prices a refund line pro rata from what was paid for its item. An item that is not in the order
 * is worth 0.
 */
function priced(line: Line, sold: readonly Line[]): Line {
  const bought = sold.filter(({ itemId }) => itemId !== undefined && itemId === line.itemId);
  const quantity = sumOf(bought, (each) => each.quantity);
  if (line.amount !== 0 || quantity === 0) return line;
  const share = Math.min(1, Math.abs(line.quantity) / quantity);
  const amount = Math.round(share * sumOf(bought, (each) => each.amount));
  const [{ category, promotion }] = bought;
  return new Line(line.itemId, line.category ?? category, line.quantity, amount, promotion);
}

/** An order's entries, with each unpriced refund replaced by a priced copy. */
export function withPrices(entries: readonly Sale[]): readonly Sale[] {
  if (entries.length === 1 || !entries.some(({ isUnpriced }) => isUnpriced)) return entries;
  const sold = entries
    .filter(isCounted)
    .flatMap(({ type, lines }) => lines.filter((line) => isSold(type, line)));
  return entries.map((sale) =>
    sale.isUnpriced ? { ...sale, lines: sale.lines.map((line) => priced(line, sold)) } : sale,
  );
}
