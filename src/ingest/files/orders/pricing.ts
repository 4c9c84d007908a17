// What each row of one order came to, once its total, discount, refund and status are applied.
import { sum } from '../../../base/sum.js';
import { spread } from '../../../events/decimal.js';
import type { OrderLayout } from '../layout/order-columns.js';
import type { OrderRow } from './order-row.js';
import { headOf } from './versions.js';

/** A row whose `amount` is what was paid for it. */
export interface PricedRow {
  row: OrderRow;
  amount: number;
  discount: number;
  refunded: number;
  isCancelled: boolean;
}

/** By row. An amount that is the whole order's is shared out in proportion. */
function sharedOut(
  rows: OrderRow[],
  role: keyof OrderLayout['isByLine'],
  layout: OrderLayout,
  weights: number[],
): number[] {
  const values = rows.map(({ cells }) => Math.abs(cells[role] ?? 0));
  const given = values.filter((value) => value > 0);
  if (given.length === 0 || layout.isByLine[role]) return values;
  const isRepeated = given.length === rows.length && given.every((value) => value === given[0]);
  if (isRepeated || (layout.platform && layout.hasTotal))
    return spread(given[given.length - 1], weights);
  // On its first line alone, it may be either.
  return given.length === 1 && values[0] > 0 ? spread(given[0], weights) : values;
}

/** A platform gives an order one total. Elsewhere, different ones are its instalments. */
function totalOf(rows: OrderRow[], { platform }: OrderLayout): number {
  if (platform && !rows[0].isRefund) return headOf(rows)?.cells.total ?? 0;
  const totals = rows.flatMap(({ cells }) => cells.total ?? []).map(Math.abs);
  return sum(platform ? totals : [...new Set(totals)]);
}

/** `isRefundedApart` says that rows of their own give its refunds. */
export function priced(all: OrderRow[], isRefundedApart: boolean): PricedRow[] {
  const [{ from, isRefund }] = all;
  const layout = from.orders;
  if (!layout)
    return all.map((row) => ({
      row,
      amount: row.amount,
      discount: 0,
      refunded: 0,
      isCancelled: false,
    }));
  // Beside a total, a negative line is a discount that the total holds already.
  const goods =
    layout.hasTotal && !isRefund
      ? all.filter(
          ({ quantity, amount, cells }) => quantity >= 0 && amount >= 0 && !cells.isGiftCard,
        )
      : all;
  const rows =
    goods.length > 0 ? goods : [{ ...all[0], quantity: Math.abs(all[0].quantity), amount: 0 }];
  const usual = all.find(({ cells }) => cells.status !== undefined)?.cells.status;
  const ofOrder = layout.hasTotal ? headOf(all)?.cells.status : undefined;
  const statuses = rows.map(({ cells }) =>
    layout.hasTotal ? (ofOrder ?? usual) : (cells.status ?? usual),
  );
  const listed = rows.map(({ amount }) => Math.abs(amount));
  const discounts = layout.discountOutOf
    ? rows.map(({ cells }, i) =>
        layout.isGross ? Math.round(listed[i] * (cells.discount ?? 0)) : 0,
      )
    : sharedOut(rows, 'discount', layout, listed);
  if (layout.isGross) for (const i of rows.keys()) discounts[i] = Math.min(discounts[i], listed[i]);
  const cards = all.filter(({ cells }) => cells.isGiftCard);
  const shipping = sharedOut(rows, 'shipping', layout, listed);
  const paid = layout.hasTotal
    ? spread(Math.max(0, totalOf(all, layout) - sum(cards.map(({ amount }) => amount))), listed)
    : rows.map(({ cells: { extra } }, i) =>
        Math.max(
          0,
          listed[i] +
            shipping[i] -
            (layout.isGross ? discounts[i] : 0) +
            (isRefund ? Math.abs(extra) : extra),
        ),
      );
  const refunds = sharedOut(rows, 'refunded', layout, paid);
  const isStated = isRefundedApart || refunds.some((refund) => refund > 0);
  return rows.map((row, i) => ({
    row,
    amount: isRefund ? 0 - paid[i] : paid[i],
    discount: isRefund ? 0 : discounts[i],
    refunded: isRefund ? 0 : statuses[i] === 'refunded' && !isStated ? paid[i] : refunds[i],
    isCancelled: statuses[i] === 'cancelled' || cards.length === all.length,
  }));
}
