import { hashUtf8, mix } from '../../../base/hashing.js';
import { MS_PER_DAY } from '../../../events/calendar.js';
import { ABSENT, type EventBatch, typeCodeOf } from '../../../events/event-batch.js';
import type { OrderCells } from '../cells/order-cells.js';

const [PURCHASE, REFUND] = (['purchase', 'refund'] as const).map(typeCodeOf);
const STATUSES = [undefined, 'placed', 'cancelled', 'refunded'];

export const isPayment = ({ types }: EventBatch, event: number): boolean =>
  types[event] === PURCHASE || types[event] === REFUND;

const withText = (hash: number, events: EventBatch, text: number): number =>
  text === ABSENT
    ? mix(hash + 1)
    : hashUtf8(events.bytes, events.startOf(text), events.endOf(text), hash);

export const withNumber = (hash: number, value = -1): number =>
  mix(mix(hash ^ value) ^ (value / 2 ** 32));

/** Of who bought what on which day: what stays when a line is changed. A table's event has one line. */
export function identityOf(events: EventBatch, event: number): number {
  const item = events.items[event];
  const who = withText(mix(events.times[event] / MS_PER_DAY), events, events.customers[event]);
  return (
    (item === ABSENT ? withNumber(who, events.amounts[event]) : withText(who, events, item)) | 0
  );
}

/** Of all that a row says. */
export function contentOf(
  events: EventBatch,
  event: number,
  identity: number,
  cells?: OrderCells,
): number {
  let hash = withNumber(
    identity + events.types[event] + 16 * events.promotions[event],
    events.times[event],
  );
  hash = withNumber(withNumber(hash, events.quantities[event]), events.amounts[event]);
  hash = withText(hash, events, events.categories[event]);
  if (!cells) return hash | 0;
  hash = withNumber(withNumber(hash + STATUSES.indexOf(cells.status), cells.total), cells.refunded);
  hash = withNumber(withNumber(hash, cells.discount && 1e4 * cells.discount), cells.updatedAt);
  return withNumber(hash, cells.extra + (cells.shipping ?? 0)) | 0;
}
