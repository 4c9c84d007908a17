import type { Preset } from './preset.js';
import { segment } from './segment.js';
import { shopify } from './shopify.js';
import { square } from './square.js';
import { stripe } from './stripe.js';
import { woocommerce } from './woocommerce.js';

const ALL = { shopify, woocommerce, square, stripe, segment };

export type PresetName = keyof typeof ALL;

export const PRESETS: Record<PresetName, Preset> = ALL;
