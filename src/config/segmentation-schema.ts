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
      'Combines values of an attribute or of "category", as in status: {partner: [married, together]}. "*" stands for all other values.',
    ),
  derive: z
    .record(variable, expression)
    .optional()
    .describe('New variables, each defined by an expression that may use the earlier ones.'),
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
    .describe(
      'A min or max for each variable. Customers outside it are excluded, or with clip, their value is clamped. Missing values are allowed.',
    ),
  filter: expression.optional().describe('A condition that customers must meet to be included.'),
};

const selectionShape = {
  ...preparationShape,
  features: variables
    .min(1)
    .optional()
    .describe(
      'The variables that the model uses. "attributes" means all attributes, and "categoryShares" the share of spend in each category.',
    ),
  oneHot: variables
    .optional()
    .describe(
      'Numeric variables to encode one-hot, such as region codes. Text is always encoded one-hot.',
    ),
  impute: z
    .enum(['median', 'none'])
    .optional()
    .describe(
      'With median, a missing number is replaced by the median. With none, that customer is excluded.',
    ),
};

export const segmentationSchema = z.strictObject({
  subject: z
    .enum(['customer', 'journey'])
    .optional()
    .describe('Whether to segment customers or journeys.'),
  events: expression
    .optional()
    .describe(
      'A condition that purchase and refund lines must meet to count in this segmentation.',
    ),
  windowDays: days.optional().describe('Counts only the purchases within this number of days.'),
  ...selectionShape,
  log: z
    .union([z.boolean(), variables])
    .optional()
    .describe('Applies log1p to all features, or to the listed ones.'),
  scale: z
    .enum(['standard', 'mixed', 'min-max', 'none'])
    .optional()
    .describe(
      'How the features are scaled. With mixed, a text attribute has about the same weight as a numeric one.',
    ),
  components: z
    .int()
    .min(1)
    .max(64)
    .optional()
    .describe('The number of principal components to cluster on.'),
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
    .describe('The segment names, from the lowest value of rankBy to the highest.'),
  rankBy: variable
    .optional()
    .describe(
      'The feature that orders the segments for naming. The default is monetary, if that is a feature.',
    ),
  rules: z
    .record(segmentName, expression)
    .optional()
    .describe('A condition for each segment, instead of learning. The first matching rule wins.'),
  otherwise: segmentName.optional().describe('The segment for customers who match no rule.'),
  classifiers: z
    .boolean()
    .optional()
    .describe(
      'Makes "shoal segment" train a decision tree, a random forest and a perceptron on the labels, and report their accuracy.',
    ),
  moveBudget: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe(
      `The share of members that a settled model's new versions may move each day. The default is ${MOVE_BUDGET}.`,
    ),
  adopt: z
    .enum(['manual', 'auto'])
    .optional()
    .describe('Whether a person adopts proposals, which is the default, or the service does.'),
  pin: z
    .union([z.boolean(), z.int().min(1), date], { error: 'must be true, a version or a date' })
    .optional()
    .describe('Freezes the model: indefinitely with true, at a version number, or through a date.'),
});

export const expenseSchema = z.strictObject({
  target: expression
    .default('monetary')
    .describe('The value to predict: an attribute or an expression.'),
  ...selectionShape,
  strength: z.number().min(0).default(0.1).describe("The strength of the elastic net's penalty."),
  mix: z
    .number()
    .min(0)
    .max(1)
    .default(0.5)
    .describe("The elastic net's L1 ratio: 1 is the lasso, and 0 is ridge regression."),
});

export type SegmentationConfig = z.infer<typeof segmentationSchema>;
export type PreparationConfig = Pick<SegmentationConfig, keyof typeof preparationShape>;
