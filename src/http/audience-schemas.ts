// The schemas of the responses about audiences.
import { z } from 'zod';
import type { Preview } from '../audiences/preview.js';
import { AUDIENCE_STATES, type Audiences } from '../audiences/summary.js';
import { definitionSchema } from '../config/saved-audience.js';
import { type CustomerAudiences, STATUSES } from '../engine/customer-audiences.js';
import { deliverySchema } from './destination-schemas.js';
import { resultSchema } from './result-schemas.js';

const count = z.int().min(0);

const instant = z.string().meta({ format: 'date-time' });
const data = z.record(z.string(), z.unknown()).nullable();

export const memberOfferShape = {
  offer: z.string().nullable().optional().describe("In an audience's list, this member's offer."),
  data: data.optional(),
};

const keptOut = {
  optedOut: count.describe('They match, but may not be contacted.'),
  coolingDown: count.describe('They match, but entered it less than cooldownDays ago.'),
  capped: count.describe('They match, but entered an audience less than contact.minDays ago.'),
};

const audience = resultSchema.extend({
  members: count.describe('The customers who have entered and still match, with those held out.'),
  heldOut: count,
  skipped: count.describe('They already matched when it was added or changed, and did not enter.'),
  ...keptOut,
  pending: count.describe('They match, and enter when it starts or is resumed.'),
  source: z.enum(['config', 'saved']),
  state: z.enum(AUDIENCE_STATES),
  problem: z.string().nullable().describe('Why a saved audience no longer fits the config.'),
  isApplied: z.boolean().describe('False until the counts are of the present settings.'),
  reportBy: z.string().nullable().describe('The segmentation that segments is by.'),
  earlier: z
    .array(resultSchema.extend({ when: z.string(), holdout: z.number(), measureDays: count }))
    .describe(
      'The measurements from before its condition, hold-out or offers changed, newest first.',
    ),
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
      'What the condition reads that the data does not have yet. Nobody enters until it is empty.',
    ),
  holdout: z.number(),
  measureDays: count,
  sizes: z.array(z.object({ day: z.string().meta({ format: 'date' }), members: count })),
  delivery: deliverySchema
    .nullable()
    .describe('In customers, summed over its destinations. Null if it has none.'),
});

export const AUDIENCE_SCHEMAS = {
  Audiences: z.object({ audiences: z.record(z.string(), audience) }) satisfies z.ZodType<Audiences>,
  AudiencePreview: z.object({
    customers: count,
    matches: count,
    isEstimate: z.boolean(),
    told: count.describe('They would be announced and listed now, with existing: enter.'),
    heldOut: count.describe('They would enter the control group.'),
    members: count.describe('They are in the audience of this name already.'),
    ...keptOut,
    examples: z.array(
      z.object({
        customerId: z.string(),
        recencyDays: z.number().nullable(),
        frequency: z.number(),
        monetary: z.number(),
      }),
    ),
    plan: z.object({
      spendPerCustomer: z.number().describe('What they are expected to spend with no offer.'),
      smallestLift: z.number().nullable().describe('The smallest lift that this many could prove.'),
      days: z.number(),
    }),
    notCompared: z
      .object({ count, example: z.string() })
      .optional()
      .describe('The customers with text where a number or a flag is needed, if there are any.'),
  }) satisfies z.ZodType<Preview>,
  AudienceSettings: definitionSchema.extend({
    when: z.string(),
    revision: z
      .int()
      .nullable()
      .optional()
      .describe(
        'Null for an audience of the config. In a PUT, the revision that is being replaced.',
      ),
  }),
  CustomerAudiences: z.object({
    audiences: z.record(
      z.string(),
      z.object({
        status: z.enum(STATUSES),
        since: instant.nullable(),
        offer: z.string().nullable(),
        reason: z.string(),
      }),
    ),
    notEntered: z
      .record(z.string(), z.object({ reason: z.string() }))
      .describe(
        'The audiences that they match, but that skipped them or are closed to entries now.',
      ),
  }) satisfies z.ZodType<CustomerAudiences>,
  Offers: z.object({
    offers: z.array(z.object({ audience: z.string(), offer: z.string().nullable(), data })),
  }),
};
