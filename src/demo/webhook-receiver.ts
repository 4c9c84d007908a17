// The shop's end of an audience's webhook, by the Standard Webhooks specification.
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import type { AudienceChange } from '../audiences/membership.js';

const TOLERANCE_SECONDS = 300;

export interface WebhookReceiver {
  url: string;
  secret: string;
  /** Is given each change whose signature holds. */
  onChange(change: AudienceChange): void;
  close(): void;
}

function isSigned({ headers }: IncomingMessage, body: string, key: Buffer): boolean {
  const timestamp = headers['webhook-timestamp'];
  if (!(Math.abs(Date.now() / 1000 - Number(timestamp)) <= TOLERANCE_SECONDS)) return false;
  const hmac = createHmac('sha256', key).update(`${headers['webhook-id']}.${timestamp}.${body}`);
  const expected = Buffer.from(`v1,${hmac.digest('base64')}`);
  const given = Buffer.from(String(headers['webhook-signature']));
  return given.length === expected.length && timingSafeEqual(given, expected);
}

/** Listens on a free port of loopback, with a new secret. */
export async function startWebhookReceiver(): Promise<WebhookReceiver> {
  const key = randomBytes(32);
  const server = createServer(async (request, response) => {
    try {
      const body = await text(request);
      const isGenuine = isSigned(request, body, key);
      if (isGenuine) receiver.onChange(JSON.parse(body));
      response.writeHead(isGenuine ? 204 : 401).end();
    } catch {
      response.destroy();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const receiver: WebhookReceiver = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    secret: `whsec_${key.toString('base64')}`,
    onChange: () => undefined,
    close: () => server.close().closeAllConnections(),
  };
  return receiver;
}
