import { klaviyo } from './klaviyo/klaviyo.js';
import type { Preset } from './preset.js';
import { shopify } from './shopify/shopify.js';
import { webhook } from './webhook.js';

/** Each has a row in `traits.ts` too. */
export const PRESETS: Record<string, Preset> = { webhook, klaviyo, shopify };
