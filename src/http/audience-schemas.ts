// The shapes of the answers about audiences.
import { z } from 'zod';
import type { Audiences, Preview } from '../audiences/summary.js';
import type { Undelivered } from '../destinations/webhook/webhooks.js';

const count = z.int().min(0);

const group = z
  .object({ customers: count, buyers: count, spend: z.number() })
  .describe('Those whose measureDays are over.');

const audience = z.object({
  members: count.describe('Those held out among them.'),
  heldOut: count,
  measuring: count.describe('Those whose measureDays are not yet over.'),
  treated: group,
  control: group,
  lift: z
    .object({ spendPerCustomer: z.number(), low: z.number(), high: z.number() })
    .nullable()
    .describe('With a 95% interval. Null while it is too early to tell, and with nobody held out.'),
  when: z.string(),
  waitingFor: z
    .array(
      z.object({
        kind: z.enum(['attribute', 'segment', 'model']),
        name: z.string(),
        message: z.string(),
      }),
    )
    .describe(
      'What the condition reads that the data does not have yet. Until it is empty, nobody is taken in.',
    ),
  holdout: z.number(),
  measureDays: count,
  sizes: z.array(z.object({ day: z.string().meta({ format: 'date' }), members: count })),
  delivery: z
    .object({
      waiting: count,
      givenUp: count,
      oldestSeconds: count,
      failure: z.string().nullable(),
    })
    .nullable()
    .describe('In customers. Null without a webhook.'),
});

export const AUDIENCE_SCHEMAS = {
  Audiences: z.object({ audiences: z.record(z.string(), audience) }) satisfies z.ZodType<Audiences>,
  AudiencePreview: z.object({
    customers: count,
    matches: count,
    isEstimate: z.boolean(),
    notCompared: z
      .object({ count, example: z.string() })
      .optional()
      .describe('The customers with text where a number or a flag is needed, if there are any.'),
  }) satisfies z.ZodType<Preview>,
  Undelivered: z.object({
    id: z.string(),
    audience: z.string(),
    customerId: z.string(),
    change: z.enum(['entered', 'left']),
    time: z.string().meta({ format: 'date-time' }),
    reason: z.string(),
  }) satisfies z.ZodType<Undelivered>,
  Resent: z.object({ customers: count }),
};
