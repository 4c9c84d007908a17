// What the config needs to know of each preset. It is apart from the code that sends, so that reading
// a config loads no HTTP client.

interface Traits {
  /** The settings that it takes beside `url` and `giveUpHours`. */
  settings: readonly ('shop' | 'clientId' | 'segments' | 'predictions')[];
  /** The vendor's address, if the settings give one. */
  urlOf(settings: { shop?: string }): string | undefined;
  /** As in `Destination`. */
  needsAddress: boolean;
  tracksAttempts: boolean;
  /** Whether it mails customers who enter, so that a load of history must make nobody enter. */
  startsFlows?: boolean;
  /** Whether it gets every segmentation and the predictions, unless the config says otherwise. */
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
