import { z } from 'zod';
import type { ChangeMessage, ProfileMessage } from '../../../audiences/outbox/rows.js';
import { faultOfKey, type Preset, RequestFailure } from '../preset.js';
import { LACKS_SCOPE, ShopifyApi } from './api.js';
import { retag, type Tagging } from './tags.js';

/**
 * A mutation costs 10 points and a customer needs up to two, so a batch costs 200 points. Shopify
 * allows 1,000 per request.
 */
const LIMITS = { batchSize: 10, concurrency: 1 };

const scopesSchema = z.object({
  currentAppInstallation: z.object({ accessScopes: z.array(z.object({ handle: z.string() })) }),
});

function ofChange({ audience, change, offer }: ChangeMessage): Tagging {
  const [member, offers] = [`shoal:audience:${audience}`, `shoal:offer:${audience}`];
  const tags = offer === undefined ? [member] : [member, `${offers}:${offer}`];
  return { stems: [member, offers], tags: change === 'entered' ? tags : [] };
}

const ofProfile = ({ set, unset }: ProfileMessage): Tagging => ({
  stems: [...Object.keys(set), ...unset].map((key) => `shoal:${key}`),
  tags: Object.entries(set).map(([key, segment]) => `shoal:${key}:${segment}`),
});

async function checkScopes(api: ShopifyApi): Promise<void> {
  const query = 'query { currentAppInstallation { accessScopes { handle } } }';
  const { accessScopes } = (await api.query(query, {}, scopesSchema)).data.currentAppInstallation;
  if (!accessScopes.some(({ handle }) => handle === 'write_customers'))
    throw new RequestFailure(LACKS_SCOPE, 'login');
}

export const shopify: Preset = {
  secret: {
    need: "its app's client secret",
    advice: "It is in Shopify's Dev Dashboard, under the app's settings.",
    faultOf: faultOfKey,
  },
  connect(options) {
    const api = new ShopifyApi(options);
    return {
      changes: { ...LIMITS, send: (all) => retag(api, all, ofChange) },
      profiles: { ...LIMITS, send: (all) => retag(api, all, ofProfile) },
      checkLogin: () => checkScopes(api),
    };
  },
};
