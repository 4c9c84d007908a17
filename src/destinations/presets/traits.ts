// What the config needs to know about each preset. Kept apart from the delivery code, so that reading
// a config loads no HTTP client.

interface Traits {
  /** The settings that the preset accepts besides `url` and `giveUpHours`. */
  settings: readonly ('shop' | 'clientId' | 'segments' | 'predictions')[];
  /** The vendor's base URL, if the settings determine one. */
  urlOf(settings: { shop?: string }): string | undefined;
  /** As in `Destination`. */
  needsAddress: boolean;
  tracksAttempts: boolean;
  /** Whether the vendor mails customers who enter. If so, loading history must not cause entries. */
  startsFlows?: boolean;
  /** Whether the vendor gets every segmentation and the predictions by default. */
  syncsByDefault: boolean;
}

export const TRAITS: Record<string, Traits> = {
  webhook: {
    settings: [],
    urlOf: () => undefined,
    needsAddress: false,
    tracksAttempts: false,
    syncsByDefault: false,
  },
  klaviyo: {
    settings: ['segments', 'predictions'],
    urlOf: () => 'https://a.klaviyo.com',
    needsAddress: true,
    tracksAttempts: true,
    startsFlows: true,
    syncsByDefault: true,
  },
  shopify: {
    settings: ['shop', 'clientId', 'segments'],
    urlOf: ({ shop }) => shop && `https://${shop.split('.')[0]}.myshopify.com`,
    needsAddress: true,
    tracksAttempts: false,
    syncsByDefault: false,
  },
};
