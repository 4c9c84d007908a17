import { z } from 'zod';
import type { Recommendations } from '../products/recommendations/recommender.js';
import type { Signature } from '../products/signatures/signature-model.js';

const product = z.object({
  itemId: z.string(),
  name: z
    .string()
    .nullable()
    .describe('From the product table. Null if the table has no name for the item.'),
});

export const recommendationsSchema = z.object({
  again: z.array(product).describe('Items that the customer has bought before.'),
  new: z.array(product).describe('Items that the customer has not bought.'),
}) satisfies z.ZodType<Recommendations>;

const distinction = {
  buyers: z.int().min(0).describe("How many of the segment's sampled members have bought it."),
  share: z.number().describe("Its share of the segment's purchases."),
  othersShare: z.number().describe("Its share of the other customers' purchases."),
  lift: z
    .number()
    .nullable()
    .describe('share ÷ othersShare. Null if no other customer has bought it.'),
};

export const signatureSchema = z
  .object({
    categories: z.array(z.object({ category: z.string(), ...distinction })),
    products: z.array(product.extend(distinction)),
  })
  .describe(
    'What the segment buys far more of than other customers do.',
  ) satisfies z.ZodType<Signature>;
