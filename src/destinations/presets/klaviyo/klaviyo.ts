import { faultOfKey, type Preset } from '../preset.js';
import { KlaviyoApi } from './api.js';
import { sendEvents } from './events.js';
import { readOneProfile, sendProfiles } from './profiles.js';

export const klaviyo: Preset = {
  secret: {
    need: 'a private API key',
    advice: 'Create one in Klaviyo, with full access to Events, Lists and Profiles.',
    faultOf: faultOfKey,
  },
  connect(options) {
    const api = new KlaviyoApi(options);
    return {
      changes: { batchSize: 1_000, concurrency: 2, send: (all) => sendEvents(api, all) },
      profiles: { batchSize: 2_000, concurrency: 2, send: (all) => sendProfiles(api, all) },
      checkLogin: () => readOneProfile(api),
    };
  },
};
