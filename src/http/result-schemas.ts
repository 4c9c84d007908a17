// The schema of a measurement's result.
import { z } from 'zod';
import { type Result, VERDICTS } from '../audiences/results/result.js';

const count = z.int().min(0);
const day = z.string().meta({ format: 'date' }).nullable();

const group = z
  .object({ customers: count, buyers: count, spend: z.number() })
  .describe('The customers whose measureDays are over.');

const effect = {
  lift: z
    .object({ spendPerCustomer: z.number(), low: z.number(), high: z.number() })
    .nullable()
    .describe(
      'With a 95% interval that holds however often it is read. Null while there are too few customers, and with nobody held out.',
    ),
  profit: z
    .object({ perCustomer: z.number(), low: z.number(), high: z.number() })
    .nullable()
    .describe('The margin on the lift, less the cost. Null without a lift, and without margin.'),
};

const comparison = group.extend(effect);

const verdict = z.object({
  kind: z.enum(VERDICTS),
  until: day.describe('With tooEarly, the day by which there should be a verdict.'),
  text: z.string(),
});

export const resultSchema = z.object({
  measuring: count.describe('The customers whose measureDays are not yet over.'),
  treated: group,
  control: group,
  ...effect,
  offers: z.record(z.string(), comparison.extend({ verdict })),
  segments: z
    .record(
      z.string(),
      z.object({ control: group, treated: comparison, offers: z.record(z.string(), comparison) }),
    )
    .describe('By the segment that each customer was in when they entered.'),
  outliers: z
    .object({ customers: count, spend: z.number(), cap: z.number().nullable() })
    .describe('The customers whose spend was capped, how much was taken off, and the cap.'),
  split: z.object({ heldOutShare: z.number().nullable(), isAsPlanned: z.boolean() }),
  verdict,
  firstEntry: day,
  lastEntry: day,
}) satisfies z.ZodType<Result>;
