// The schemas of the responses about delivery.
import { z } from 'zod';
import type { Destinations } from '../audiences/outbox/delivery.js';

const count = z.int().min(0);

export const deliverySchema = z.object({
  waiting: count,
  givenUp: count,
  unidentified: count.describe('Those whom the destination cannot identify.'),
  oldestSeconds: count,
  failure: z.string().nullable().describe('Why the last request failed, if it did.'),
});

const destination = z.object({
  preset: z.string().nullable().describe('Null if it has left the config, and messages are kept.'),
  audiences: z.array(z.string()).describe('Those that send to it.'),
  ...deliverySchema.shape,
  isLoginRefused: z.boolean().describe('While it is, nothing is delivered or given up on.'),
});

export const DESTINATION_SCHEMAS = {
  Destinations: z.object({
    destinations: z.record(z.string(), destination),
  }) satisfies z.ZodType<Destinations>,
  Undelivered: z.object({
    id: z.string(),
    audience: z.string().optional(),
    customerId: z.string(),
    change: z
      .enum(['entered', 'left', 'profile'])
      .describe('profile stands for segments and predictions, and has no audience or time.'),
    time: z.string().meta({ format: 'date-time' }).optional(),
    offer: z.string().optional(),
    data: z.record(z.string(), z.unknown()).optional(),
    items: z.array(z.object({ itemId: z.string(), name: z.string().nullable() })).optional(),
    cause: z.string().optional(),
    destination: z.string(),
    reason: z.string(),
    isUnidentified: z.boolean(),
  }),
  Resent: z.object({ customers: count }),
};
