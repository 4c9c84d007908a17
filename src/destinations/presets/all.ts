import { klaviyo } from './klaviyo/klaviyo.js';
import type { Preset } from './preset.js';
import { shopify } from './shopify/shopify.js';
import { webhook } from './webhook.js';

/** Each preset also has a row in `traits.ts`. */
export const PRESETS: Record<string, Preset> = { webhook, klaviyo, shopify };
