import { z } from 'zod';
import { messageOf } from '../base/errors.js';
import { Expression } from '../models/definitions/expression.js';
import { MOVE_BUDGET } from './built-ins.js';

export const expression = z.string().superRefine((text, context) => {
  try {
    new Expression(text);
  } catch (error) {
    context.addIssue({ code: 'custom', message: messageOf(error) });
  }
});

export const date = z.iso.date({ error: 'must be a date such as 2024-03-31' });
export const days = z.int().min(1).max(36_500);

const variable = z
  .string()
  .min(1)
  .regex(/^[^=]*$/, 'may not hold "=". To use an expression, give it a name under derive');
const variables = z.array(variable);
const segmentName = z.string().trim().min(1).max(100);
const level = z.union([z.string(), z.number(), z.boolean()]);

/** What customers, segmentations and the expense model all take. */
export const preparationShape = {
  merge: z
    .record(variable, z.record(z.string(), z.array(level)))
    .optional()
    .describe(
      'By attribute, or "category": each new level and the old ones that it replaces. "*" is all others.',
    ),
  derive: z
    .record(variable, expression)
    .optional()
    .describe('New variables, each an expression of those before it.'),
  limits: z
    .record(
      variable,
      z.strictObject({
        min: z.number().optional(),
        max: z.number().optional(),
        clip: z.boolean().default(false),
      }),
    )
    .optional()
    .describe('Outliers are left out, or with clip held at the limit. Missing values pass.'),
  filter: expression.optional().describe('Only those for whom it holds take part.'),
};

const selectionShape = {
  ...preparationShape,
  features: variables
    .min(1)
    .optional()
    .describe('Variables; also "attributes" for all of them, and "categoryShares".'),
  oneHot: variables.optional().describe('Numeric codes to encode one-hot, as text always is.'),
  impute: z
    .enum(['median', 'none'])
    .optional()
    .describe('With none, someone with a missing value is left out.'),
};

export const segmentationSchema = z.strictObject({
  subject: z.enum(['customer', 'journey']).optional().describe('What is divided into segments.'),
  events: expression
    .optional()
    .describe('Only the purchase and refund lines for which it holds count.'),
  windowDays: days.optional().describe('Only the last this many days count.'),
  ...selectionShape,
  log: z
    .union([z.boolean(), variables])
    .optional()
    .describe('Take log1p of all features, or of these.'),
  scale: z
    .enum(['standard', 'mixed', 'min-max', 'none'])
    .optional()
    .describe(
      'How features are brought to one scale. With mixed, an attribute with levels weighs as a number does.',
    ),
  components: z
    .int()
    .min(1)
    .max(64)
    .optional()
    .describe('Cluster on this many principal components.'),
  k: z
    .union([z.int().min(2).max(50), z.literal('auto')], {
      error: 'must be auto, or a whole number from 2 to 50',
    })
    .optional()
    .describe('The number of segments.'),
  names: z
    .array(segmentName)
    .min(2)
    .max(50)
    .refine((names) => new Set(names).size === names.length, 'must differ from each other')
    .optional()
    .describe('From the lowest rank up.'),
  rankBy: variable.optional().describe('The feature that ranks the segments for their names.'),
  rules: z
    .record(segmentName, expression)
    .optional()
    .describe('Segments by rule, not learned. The first that holds wins.'),
  otherwise: segmentName.optional().describe('The segment of those for whom no rule holds.'),
  classifiers: z
    .boolean()
    .optional()
    .describe('In shoal segment, train a tree, a forest and a perceptron on the labels.'),
  moveBudget: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe(
      `Once it has settled, the share of members that new versions may move in a stream day; by default ${MOVE_BUDGET}.`,
    ),
  adopt: z
    .enum(['manual', 'auto'])
    .optional()
    .describe('Who takes up a proposal: a person, which is the default, or the service.'),
  pin: z
    .union([z.boolean(), z.int().min(1), date], { error: 'must be true, a version or a date' })
    .optional()
    .describe('Publish no new version: for good, from a version on, or through a day.'),
});

export const expenseSchema = z.strictObject({
  target: expression
    .default('monetary')
    .describe('An attribute, an expression, or observed spend.'),
  ...selectionShape,
  strength: z.number().min(0).default(0.1).describe("The elastic net's penalty."),
  mix: z.number().min(0).max(1).default(0.5).describe('1 is the lasso, 0 is ridge.'),
});

export type SegmentationConfig = z.infer<typeof segmentationSchema>;
export type PreparationConfig = Pick<SegmentationConfig, keyof typeof preparationShape>;
