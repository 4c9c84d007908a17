import type { Destination } from '../models/definitions/destination.js';
import { PRESETS } from './presets/all.js';
import { HttpClient } from './presets/http-client.js';
import type { Connection, Share } from './presets/preset.js';

/** Creates a destination's connection. No request is made until one of its methods is called. */
export function connect(
  { preset, url, clientId }: Destination,
  secret: string,
  share: Share = { index: 0, count: 1 },
): Connection & { close(): void } {
  const http = new HttpClient(url);
  const connection = PRESETS[preset].connect({ http, secret, clientId, share });
  return { ...connection, close: () => http.close() };
}
