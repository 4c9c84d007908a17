import { z } from 'zod';
import { messageOf } from '../base/errors.js';
import { Condition } from '../models/definitions/audience.js';
import { deliveryUrl, giveUpHours } from './destinations-schema.js';
import { secretOfAudience } from './secrets.js';
import { date, days } from './segmentation-schema.js';

export const MOST_AUDIENCES = 1_000;
export const MOST_OFFERS = 10;
const MOST_ITEMS = 20;
const LONGEST_DATA = 2_000;

const condition = z
  .union([z.string(), z.boolean()], { error: 'must be an expression' })
  .transform(String)
  .superRefine((text, context) => {
    try {
      new Condition(text);
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
    }
  });

export const nameSchema = z
  .string()
  .regex(/^[A-Za-z][\w-]{0,63}$/, 'must be a letter, then letters, digits, "_" or "-"')
  .refine((text) => !(text in Object.prototype), 'is taken');

const money = z.number().min(0).max(1e12).default(0);

const offerSchema = z.strictObject({
  cost: money.describe('The cost for each customer who gets the offer.'),
  costPerBuyer: money.describe('The cost for each customer who gets the offer and then buys.'),
  data: z
    .record(z.string(), z.unknown())
    .refine(
      (data) => JSON.stringify(data).length <= LONGEST_DATA,
      `may be ${LONGEST_DATA} characters of JSON`,
    )
    .default({})
    .describe('Details such as a coupon code, which are sent with each entry and to the till.'),
});

export const audienceSchema = z.strictObject({
  when: condition.describe(
    'The condition for membership. It can read variables, segments, predictions and open journeys.',
  ),
  holdout: z
    .number()
    .min(0)
    .lt(1, 'must be a share below 1, such as 0.1')
    .default(0)
    .describe(
      'The share of members in the control group. They are measured, but never announced or listed.',
    ),
  cooldownDays: z
    .number()
    .min(0)
    .max(36_500)
    .default(0)
    .describe('The days after an entry during which the same customer cannot enter again.'),
  measureDays: days
    .default(30)
    .describe("The days after a customer's first entry during which their spend is measured."),
  existing: z
    .enum(['skip', 'enter'], { error: 'must be skip or enter' })
    .default('skip')
    .describe('What happens to customers who already match when the audience is added or changed.'),
  offers: z
    .record(nameSchema, offerSchema.prefault({}))
    .refine((all) => Object.keys(all).length <= MOST_OFFERS, `may hold ${MOST_OFFERS} at most`)
    .default({})
    .describe('The offers, by name. Members who are not held out are split evenly among them.'),
  recommend: z
    .int()
    .min(0)
    .max(MOST_ITEMS)
    .default(0)
    .describe('The number of recommended items to send with each entry.'),
  priority: z
    .number()
    .default(0)
    .describe(
      'If contact.minDays allows only one entry, the audience with the highest priority gets it.',
    ),
  starts: date.optional().describe('The first day on which customers can enter.'),
  ends: date
    .optional()
    .describe('The last day on which customers can enter. After it, all members leave.'),
  paused: z
    .boolean()
    .default(false)
    .describe('Stops new entries. Members stay, and measurement continues.'),
  reportBy: z
    .string()
    .optional()
    .describe(
      'The segmentation by which the lift is broken down. The default is rfm, or else your first segmentation.',
    ),
  sendTo: z
    .array(z.string())
    .default([])
    .describe('The names of the destinations that receive each entry and exit.'),
  webhook: deliveryUrl
    .optional()
    .describe('A URL that receives each entry and exit of this audience.'),
  giveUpHours,
});

export const audiencesSchema = z
  .record(nameSchema, audienceSchema)
  .refine(
    (all) => new Set(Object.keys(all).map(secretOfAudience)).size === Object.keys(all).length,
    'has two names that differ only in case, or in "-" and "_"',
  )
  .refine((all) => Object.keys(all).length <= MOST_AUDIENCES, `may hold ${MOST_AUDIENCES} at most`)
  .default({})
  .describe('The audiences of your campaigns, by name.');

export const contactSchema = z
  .strictObject({
    minDays: z
      .number()
      .min(0)
      .max(36_500)
      .default(0)
      .describe("The minimum number of days between a customer's entries into any audiences."),
    consent: z
      .enum(['assumed', 'required'], { error: 'must be assumed or required' })
      .default('assumed')
      .describe(
        'With assumed, only customers whose marketingConsent is false are excluded. With required, it must be true.',
      ),
  })
  .prefault({})
  .describe('Rules for all audiences about who may be contacted, and how often.');

export type AudienceConfig = z.infer<typeof audienceSchema>;
