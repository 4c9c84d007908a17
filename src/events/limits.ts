import { MS_PER_DAY } from './calendar.js';
import { Refusal } from './refusal.js';

/**
 * Limits that bound the cost of one event and the size of one customer. They are well above what
 * shops send.
 */
export const LIMITS = {
  /** The payments, disputes and failed refunds of one order. */
  orderParts: 256,
  eventBytes: 1_000_000,
  nesting: 16,
  lines: 5_000,
  idLength: 256,
  amount: 1e11,
  quantity: 1e9,
  attributes: 256,
  attributeLength: 1_024,
  categories: 2_000,
  ids: 1_000,
  products: 2_000_000,
} as const;

/**
 * Refuses a time more than a day ahead of the wall clock. One till with a wrong date must not
 * advance the stream clock, which would make every customer look inactive.
 */
export function refuseFuture(time: number, wallTime: number, field = 'time'): Refusal | undefined {
  if (time <= wallTime + MS_PER_DAY) return undefined;
  return new Refusal(
    'future',
    `${field} ${new Date(time).toISOString()} is more than a day ahead; check the sender's clock`,
  );
}
