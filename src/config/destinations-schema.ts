import { z } from 'zod';
import { TRAITS } from '../destinations/presets/traits.js';
import { secretOfDestination } from './secrets.js';

const presets = Object.keys(TRAITS) as [string];
const PRESET_SETTINGS = ['shop', 'clientId', 'segments', 'predictions'] as const;

export const deliveryUrl = z
  .url({ protocol: /^https?$/, error: 'must be an http or https URL' })
  .refine((url) => !/^[^/]*\/\/[^/]*@/.test(url), 'must hold no login; secrets go in variables');

export const giveUpHours = z
  .number()
  .positive()
  .max(87_600)
  .default(72)
  .describe(
    'The hours for which a failed delivery is retried. After that, it is kept until you resend it.',
  );

const fieldsSchema = z.strictObject({
  preset: z
    .enum(presets, { error: `must be one of ${presets.join(', ')}` })
    .default('webhook')
    .describe('The kind of destination.'),
  url: deliveryUrl
    .optional()
    .describe("The webhook's URL. With another preset, it overrides the vendor's URL."),
  shop: z
    .string()
    .regex(
      /^[a-z\d][a-z\d-]*(\.myshopify\.com)?$/i,
      "must be the shop's myshopify.com domain, such as tea-shop.myshopify.com",
    )
    .optional()
    .describe("For Shopify: the shop's myshopify.com domain."),
  clientId: z
    .string()
    .min(1)
    .optional()
    .describe("For Shopify: the app's client id. Without it, the secret is an access token."),
  segments: z
    .array(z.string())
    .optional()
    .describe(
      'The segmentations to send for each customer. By default, Klaviyo gets all and Shopify gets none.',
    ),
  predictions: z
    .boolean()
    .optional()
    .describe("For Klaviyo: whether to send each customer's predictions. The default is true."),
  giveUpHours,
});

export type DestinationConfig = z.infer<typeof fieldsSchema>;

/** What is wrong with a destination whose settings are each valid. */
function* mistakesIn(own: DestinationConfig): Iterable<[path: string[], message: string]> {
  const { settings, urlOf } = TRAITS[own.preset];
  for (const key of PRESET_SETTINGS)
    if (own[key] !== undefined && !settings.includes(key)) {
      const takers = presets.filter((name) => TRAITS[name].settings.includes(key));
      yield [[key], `is only for the preset ${takers.join(' or ')}`];
    }
  if (own.url === undefined && urlOf(own) === undefined)
    yield [
      [],
      settings.includes('shop')
        ? 'needs shop, its myshopify.com domain'
        : 'needs a preset or a url',
    ];
  if (own.preset !== 'webhook' && /[?#]/.test(own.url ?? ''))
    yield [['url'], "must have no ? or #, since the vendor's paths are appended to it"];
}

export const destinationsSchema = z
  .record(
    z
      .string()
      .regex(/^[A-Za-z][\w-]{0,63}$/, 'must be a letter, then letters, digits, "_" or "-"')
      .refine((text) => !(text in Object.prototype), 'is taken'),
    fieldsSchema.superRefine((own, context) => {
      for (const [path, message] of mistakesIn(own))
        context.addIssue({ code: 'custom', path, message });
    }),
  )
  .refine(
    (all) => new Set(Object.keys(all).map(secretOfDestination)).size === Object.keys(all).length,
    'has two names that differ only in case, or in "-" and "_"',
  )
  .default({})
  .describe('The tools that receive entries, exits, segments and predictions, by name.');
