// One POST for each change, signed by the Standard Webhooks specification (standardwebhooks.com).
import { createRequire } from 'node:module';
import type { Webhook } from 'standardwebhooks';
import type { AudienceChange } from '../../audiences/change.js';
import type { ChangeMessage } from '../../audiences/outbox/rows.js';
import { failureOf, isSuccess } from './http-client.js';
import type { Parcel, Preset } from './preset.js';

const PREFIX = 'whsec_';
const FORM = /^whsec_[A-Za-z0-9+/]+={0,2}$/;
/** The key lengths that the specification allows. */
const [MIN_KEY_BYTES, MAX_KEY_BYTES] = [24, 64];

/** During a rotation there are several secrets, separated by white space. */
const secretsIn = (text: string): string[] => text.trim().split(/\s+/);

const keysOf = (text: string): Buffer[] =>
  secretsIn(text).map((secret) => Buffer.from(secret.slice(PREFIX.length), 'base64'));

function faultOf(text: string): string | undefined {
  if (!secretsIn(text).every((secret) => FORM.test(secret))) return `is not ${PREFIX} and base64`;
  const key = keysOf(text).find(({ length }) => length < MIN_KEY_BYTES || length > MAX_KEY_BYTES);
  return (
    key && `has a key of ${key.length} bytes, where ${MIN_KEY_BYTES} to ${MAX_KEY_BYTES} are needed`
  );
}

function signerOf(key: Buffer): Webhook {
  // Loaded here, so that a worker thread without webhooks does not pay for it.
  const library: { Webhook: typeof Webhook } = createRequire(import.meta.url)('standardwebhooks');
  // The key is passed as bytes, because the library refuses base64 that lacks its padding.
  return new library.Webhook(key, { format: 'raw' });
}

/** The change as it is published, without the outbox's internal fields. */
export function changeOf(customerId: string, message: ChangeMessage): AudienceChange {
  const { id, audience, address, isUnsent, hadNoDestination, ...rest } = message;
  return { id, audience, customerId, ...rest };
}

export const webhook: Preset = {
  secret: {
    need: 'a secret to sign with',
    advice: `Make one with: echo ${PREFIX}$(openssl rand -base64 32)`,
    faultOf,
  },
  connect({ http, secret }) {
    const signers = keysOf(secret).map(signerOf);
    async function send([{ customerId, message, settle }]: Parcel<ChangeMessage>[]): Promise<void> {
      const body = JSON.stringify(changeOf(customerId, message));
      const now = new Date();
      const headers = {
        'content-type': 'application/json',
        'webhook-id': message.id,
        'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
        'webhook-signature': signers.map((each) => each.sign(message.id, now, body)).join(' '),
      };
      const answer = await http.send({ method: 'POST', headers, body, ignoresBody: true });
      if (!isSuccess(answer)) throw failureOf(answer, answer.status === 410 ? 'gone' : 'failed');
      settle('delivered');
    }
    return { changes: { batchSize: 1, concurrency: 8, send } };
  },
};
