import { z } from 'zod';
import { messageOf } from '../base/errors.js';
import { Condition } from '../models/definitions/audience.js';
import { secretOfAudience } from './secrets.js';
import { days } from './segmentation-schema.js';

const MOST_AUDIENCES = 1_000;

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

const audienceSchema = z.strictObject({
  when: condition.describe(
    'Who belongs: an expression over variables, segments, predictions and open journeys.',
  ),
  holdout: z
    .number()
    .min(0)
    .lt(1, 'must be a share below 1, such as 0.1')
    .default(0)
    .describe('The share that is measured, but never announced or listed.'),
  cooldownDays: z
    .number()
    .min(0)
    .max(36_500)
    .default(0)
    .describe('After entering, nobody enters again for this long.'),
  measureDays: days.default(30).describe('Spend counts for this long after a first entry.'),
  existing: z
    .enum(['skip', 'enter'], { error: 'must be skip or enter' })
    .default('skip')
    .describe('Whether those who already match, when it is added or changed, enter it.'),
  webhook: z
    .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
    .refine((url) => !/^[^/]*\/\/[^/]*@/.test(url), 'must hold no login; requests are signed')
    .optional()
    .describe('Each entry and exit is posted here.'),
  giveUpHours: z
    .number()
    .positive()
    .max(87_600)
    .default(72)
    .describe('A change that still fails after this long is set aside, until it is sent again.'),
});

export const audiencesSchema = z
  .record(
    z
      .string()
      .regex(/^[A-Za-z][\w-]{0,63}$/, 'must be a letter, then letters, digits, "_" or "-"')
      .refine((name) => !(name in Object.prototype), 'is taken'),
    audienceSchema,
  )
  .refine(
    (all) => new Set(Object.keys(all).map(secretOfAudience)).size === Object.keys(all).length,
    'has two names that differ only in case, or in "-" and "_"',
  )
  .refine((all) => Object.keys(all).length <= MOST_AUDIENCES, `may hold ${MOST_AUDIENCES} at most`)
  .default({})
  .describe('Whom a promotion is for, and how they reach it.');

export type AudienceConfig = z.infer<typeof audienceSchema>;
