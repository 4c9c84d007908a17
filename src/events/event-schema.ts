import { z } from 'zod';
import { EVENT_TYPES } from './event.js';
import { LIMITS } from './limits.js';
import { quote } from './refusal.js';

// Tills often send ids as numbers. Past 2^53 JSON has already lost digits, so those are refused.
const id = z
  .union([z.string().max(LIMITS.idLength), z.int()], {
    error: `must be a string of at most ${LIMITS.idLength} characters`,
  })
  .nullish();

const decimal = z
  .union([z.number(), z.string()], { error: 'must be a finite number or a decimal string' })
  .nullish();

const flag = z.boolean({ error: 'must be true or false' }).nullish();

const lineSchema = z.object({
  itemId: id,
  category: id,
  quantity: decimal,
  amount: decimal,
  promotion: flag,
});

const time = z.union([z.string(), z.number()], { error: 'must be ISO 8601 or epoch milliseconds' });

/** The fields that any type of event may have. */
export const commonFields = z.object(
  {
    id,
    customerId: id,
    type: z.enum(EVENT_TYPES, { error: `must be one of ${EVENT_TYPES.join(', ')}` }),
    time,
    orderId: id,
    ...lineSchema.shape,
    lines: z.array(lineSchema, { error: 'must be an array of lines' }).nullish(),
    // Checked by hand: a record schema would silently drop an attribute named `__proto__`.
    attributes: z.unknown().optional(),
    currency: z
      .string({ error: 'must be a code such as EUR' })
      .nullish()
      .describe('An ISO 4217 code.'),
    historic: flag,
    endsHistory: flag,
  },
  { error: 'must be a JSON object' },
);

const formerOrderId = id.describe(
  'Of an order or a merge from a file: another order id under which purchases may have been stored.',
);

const exportedAt = time
  .nullish()
  .describe("Of an order from a file, or a profile whose time is 0: that file's time.");

export const orderFields = z.object({
  updatedAt: time
    .nullish()
    .describe('Of an order: when it was changed. The latest version is in effect.'),
  status: z
    .enum(['placed', 'cancelled'], {
      error: ({ input }) => `must be placed or cancelled, not ${quote(textOf(input))}`,
    })
    .nullish()
    .describe('Of an order.'),
  refunded: decimal.describe('Of an order: all that has been paid back.'),
  partial: flag.describe('Of an order: true if it may lack some of its lines.'),
  exportedAt,
  formerOrderId,
});

export const mergeFields = z.object({
  previousId: id.describe('Of a merge: another id of the same person.'),
  formerOrderId,
});

export const profileFields = z.object({
  removedAttributes: z
    .array(z.string({ error: 'must be a name' }), { error: 'must be an array of names' })
    .nullish()
    .describe('Of a profile: attributes to remove, where the format has no null for their values.'),
  exportedAt,
});

/** An event on the wire. A null field is absent. Unknown fields, and those of other types, are ignored. */
export const eventSchema = commonFields.extend({
  ...orderFields.shape,
  ...mergeFields.shape,
  ...profileFields.shape,
});

export type WireLine = z.infer<typeof lineSchema>;
export type WireEvent = z.infer<typeof eventSchema>;

const textOf = (value: unknown): string =>
  typeof value === 'string' ? value : JSON.stringify(value);

const TYPES = new Set<unknown>(EVENT_TYPES);

/** The limit counts characters, and some take two code units. */
const isShort = (text: string): boolean =>
  text.length <= LIMITS.idLength ||
  (text.length <= 2 * LIMITS.idLength && [...text].length <= LIMITS.idLength);

const isId = (value: unknown): boolean =>
  value == null || (typeof value === 'string' ? isShort(value) : Number.isSafeInteger(value));

const isFigure = (value: unknown): boolean => typeof value === 'string' || Number.isFinite(value);

const isFlag = (value: unknown): boolean => value == null || typeof value === 'boolean';

function isWireLine(value: unknown): value is WireLine {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  const { itemId, category, quantity, amount, promotion } = value as Record<string, unknown>;
  return (
    isId(itemId) &&
    isId(category) &&
    (quantity == null || isFigure(quantity)) &&
    (amount == null || isFigure(amount)) &&
    isFlag(promotion)
  );
}

/** Whether `commonFields` accepts the value, at a tenth of its cost. The schema gives the error message. */
export function isWireEvent(value: unknown): value is WireEvent {
  if (!isWireLine(value)) return false;
  const { id, customerId, type, time, orderId, lines, currency, historic, endsHistory } =
    value as Record<string, unknown>;
  return (
    isId(id) &&
    isId(customerId) &&
    isId(orderId) &&
    TYPES.has(type) &&
    isFigure(time) &&
    (currency == null || typeof currency === 'string') &&
    isFlag(historic) &&
    isFlag(endsHistory) &&
    (lines == null || (Array.isArray(lines) && lines.findIndex((line) => !isWireLine(line)) < 0))
  );
}
