// The wire format of an event. This schema only provides the TypeScript type and the OpenAPI
// document; parse-event.ts does the validation.
import { z } from 'zod';
import { EVENT_TYPES, PART_KINDS } from './event.js';
import { LIMITS } from './limits.js';

const id = z.union([z.string().max(LIMITS.idLength), z.int()]).nullish();
const decimal = z.union([z.number(), z.string()]).nullish();
const flag = z.boolean().nullish();
const time = z.union([z.string(), z.number()]);

const lineSchema = z.object({
  itemId: id,
  category: id,
  quantity: decimal,
  amount: decimal,
  promotion: flag,
});

/** Null means absent. Unknown fields, and fields for other event types, are ignored. */
export const eventSchema = z.object({
  id,
  customerId: id,
  type: z.enum(EVENT_TYPES),
  time,
  orderId: id,
  ...lineSchema.shape,
  lines: z.array(lineSchema).nullish(),
  attributes: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()]).nullable())
    .nullish(),
  name: z.string().nullish().describe('Of a product.'),
  currency: z.string().nullish().describe('An ISO 4217 code.'),
  historic: flag,
  endsHistory: flag,
  updatedAt: time
    .nullish()
    .describe('Of an order: when it was changed. The latest version is in effect.'),
  status: z.enum(['placed', 'cancelled']).nullish().describe('Of an order.'),
  refunded: decimal.describe('Of an order: all that has been paid back.'),
  partial: flag.describe('Of an order: true if it may lack some of its lines.'),
  exportedAt: time
    .nullish()
    .describe("Of an order from a file, or a profile whose time is 0: that file's time."),
  previousId: id.describe('Of a merge: another id of the same person.'),
  removedAttributes: z
    .array(z.string())
    .nullish()
    .describe('Of a profile: attributes to remove, where the format has no null for their values.'),
  shoalOrigin: z.string().nullish().describe('Set by Shoal: the import or source of a sale.'),
  shoalRows: z.int().nullish().describe('Set by Shoal: how many rows of a file a sale stands for.'),
  shoalReplaces: flag.describe('Set by send --replace.'),
  shoalOrderKey: z.string().nullish().describe("Set by Shoal: an order's id in the whole shop."),
  shoalPartId: id.describe('Set by Shoal: the payment, dispute or refund that the event is.'),
  shoalPartKind: z.enum(PART_KINDS).nullish().describe('Set by Shoal, with shoalPartId.'),
  shoalLogPosition: z
    .int()
    .nullish()
    .describe("Set by Shoal: a change's place in a database's log."),
  shoalFormerOrderIds: z
    .array(z.string())
    .nullish()
    .describe('Set by Shoal: other ids under which the order may be stored.'),
  shoalIsCall: flag.describe('Set by Shoal: the order keeps its first date, and any cancellation.'),
  shoalUnpriced: flag.describe(
    "Set by Shoal: the refund's lines take their prices from the order.",
  ),
  shoalIfCarried: flag.describe('Set by Shoal: the merge is only for ids from before an upgrade.'),
});

export type WireLine = z.infer<typeof lineSchema>;
export type WireEvent = z.infer<typeof eventSchema>;
