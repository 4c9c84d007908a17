import { hashText, mix } from '../base/hashing.js';
import type { Calendar } from './calendar.js';
import { SCALE, spread } from './decimal.js';
import { type Event, type Line, type OrderVersion, PART_KINDS, type ShopOrder } from './event.js';
import { LIMITS } from './limits.js';
import {
  invalid,
  toDecimal,
  toFlag,
  toLines,
  toName,
  toTime,
  type Unchecked,
} from './parse-fields.js';
import { quote, Refusal } from './refusal.js';

function moneyOf(field: 'amount' | 'refunded', wire: Unchecked): number | undefined {
  const value = wire[field];
  const money = value == null ? undefined : toDecimal(field, value, LIMITS.amount);
  if (money !== undefined && money < 0) throw invalid(`${field} of an order must not be negative`);
  return money;
}

const withSign = (line: Line): Line =>
  line.quantity < 0 ? { ...line, amount: 0 - Math.abs(line.amount) } : line;

/**
 * An order's lines, scaled so that they add up to the amount paid. A line with a negative amount is
 * a discount: it is removed, and spread over the other lines.
 */
export function orderLinesOf(wire: Unchecked): Line[] {
  // A partial order's lines are read like a purchase's: a negative line is a refund.
  if (toFlag('partial', wire.partial)) return toLines(wire).map(withSign);
  const paid = moneyOf('amount', wire);
  const all = toLines(wire, true);
  if (all.some(({ quantity }) => quantity < 0))
    throw invalid('quantity of an order must not be negative; put what was paid back in refunded');
  const total = paid ?? all.reduce((sum, { amount }) => sum + amount, 0);
  const lines = all.filter(({ amount }) => amount >= 0);
  if (total < 0 || lines.length === 0)
    throw invalid('lines of an order must not add up to less than 0');
  if (total > LIMITS.amount * SCALE)
    throw new Refusal('limit', `lines add up to more than the limit of ${LIMITS.amount}`);
  const amounts = spread(
    total,
    lines.map(({ amount }) => amount),
  );
  for (const [i, line] of lines.entries()) line.amount = amounts[i];
  return lines;
}

function digestOf({ time, currency = '', lines, attributes }: Event): number {
  // Mixes an integer of up to 53 bits into the hash, in two halves.
  const withNumber = (hash: number, value: number): number =>
    mix(mix(hash ^ value) ^ (value / 2 ** 32));
  let hash = withNumber(
    hashText(attributes ? currency + JSON.stringify(attributes) : currency),
    time,
  );
  for (const { itemId = '', category = '', quantity, amount, promotion } of lines) {
    hash = hashText(category, hashText(itemId, hash + Number(promotion)));
    hash = withNumber(withNumber(hash, quantity), amount);
  }
  return hash | 0;
}

export function orderVersionOf(wire: Unchecked, event: Event, calendar: Calendar): OrderVersion {
  if (event.orderId === undefined) throw invalid('order needs an orderId');
  const { status, updatedAt, exportedAt } = wire;
  if (status != null && status !== 'placed' && status !== 'cancelled') {
    const text = typeof status === 'string' ? status : JSON.stringify(status);
    throw invalid(`status must be placed or cancelled, not ${quote(text)}`);
  }
  return versionOf(event, {
    updatedAt: updatedAt == null ? event.time : toTime('updatedAt', updatedAt, calendar),
    isCancelled: status === 'cancelled',
    refunded: moneyOf('refunded', wire) ?? 0,
    isPartial: wire.partial === true,
    isCall: toFlag('shoalIsCall', wire.shoalIsCall),
    exportedAt: exportedAt == null ? undefined : toTime('exportedAt', exportedAt, calendar),
  });
}

/** Completes a version with the amount and the digest, which are computed from the event. */
export function versionOf(
  event: Event,
  {
    updatedAt,
    isCancelled,
    refunded,
    isPartial,
    isCall,
    exportedAt,
  }: Omit<OrderVersion, 'amount' | 'digest'>,
): OrderVersion {
  let amount = 0;
  for (const line of event.lines) amount += Math.max(0, line.amount);
  // Two partial versions from one export may differ only in whether they are cancelled. Their
  // digests must differ, so that both are kept.
  const digest =
    digestOf(isCall ? { ...event, time: 0 } : event) ^ (isPartial ? Number(isCancelled) : 0);
  return { updatedAt, isCancelled, isPartial, isCall, refunded, amount, digest, exportedAt };
}

function partOf(wire: Unchecked): ShopOrder['part'] {
  const id = toName('shoalPartId', wire.shoalPartId);
  if (id === undefined) return undefined;
  const kind = PART_KINDS.find((each) => each === wire.shoalPartKind);
  if (!kind) throw invalid(`shoalPartKind must be one of ${PART_KINDS.join(', ')}`);
  return { id, kind };
}

function formerIdsOf({ shoalFormerOrderIds: ids }: Unchecked): string[] | undefined {
  if (ids == null) return undefined;
  if (!Array.isArray(ids) || ids.length > LIMITS.orderParts)
    throw invalid(`shoalFormerOrderIds must be an array of at most ${LIMITS.orderParts} ids`);
  return ids.flatMap((id) => toName('shoalFormerOrderIds', id) ?? []);
}

export function shopOrderOf(wire: Unchecked): ShopOrder | undefined {
  const [part, formerIds] = [partOf(wire), formerIdsOf(wire)];
  const logPosition = (wire.shoalLogPosition ?? undefined) as number | undefined;
  if (logPosition !== undefined && !(Number.isSafeInteger(logPosition) && logPosition >= 0))
    throw invalid('shoalLogPosition must be a whole number');
  return (part ?? formerIds ?? logPosition) === undefined
    ? undefined
    : { part, formerIds, logPosition };
}
