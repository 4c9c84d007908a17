// Bearer tokens for the brokers and the registry.
import { text } from 'node:stream/consumers';
import { codeOf, Fault, messageOf } from '../../base/errors.js';
import { printable } from '../../events/refusal.js';
import { exchange } from '../exchange.js';

const SILENCE_MS = 8_000;
/** The lifetime that is assumed for a token that states none. */
const DEFAULT_LIFETIME_MS = 300_000;
const SIGNER = 'aws-msk-iam-sasl-signer-js';

/** Returns a token that has not expired. */
export type Tokens = () => Promise<string>;

interface Token {
  value: string;
  expiresAt: number;
}

/**
 * Caches a token, and renews it halfway through its lifetime, so that a session which starts with
 * it does not expire soon. If renewal fails, the old token is used until it expires.
 */
export function renewing(obtain: () => Promise<Token>): Tokens {
  let cached: (Token & { renewAt: number }) | undefined;
  let renewal: Promise<string> | undefined;
  async function renew(): Promise<string> {
    try {
      const token = await obtain();
      cached = { ...token, renewAt: (Date.now() + token.expiresAt) / 2 };
    } catch (error) {
      if (!cached || Date.now() >= cached.expiresAt) throw error;
      cached.renewAt = (Date.now() + cached.expiresAt) / 2;
    } finally {
      renewal = undefined;
    }
    return cached.value;
  }
  return async () => {
    if (cached && Date.now() < cached.renewAt) return cached.value;
    renewal ??= renew();
    return renewal;
  };
}

function parsed(json: string): Record<string, unknown> {
  try {
    return JSON.parse(json) ?? {};
  } catch {
    return {};
  }
}

function expiryOf(token: string, seconds: unknown): number {
  if (Number(seconds) > 0) return Date.now() + Number(seconds) * 1000;
  const { exp } = parsed(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString());
  return typeof exp === 'number' ? exp * 1000 : Date.now() + DEFAULT_LIFETIME_MS;
}

interface OauthClient {
  tokenUrl: string;
  clientId: string;
  scope?: string;
  audience?: string;
}

/** Gets tokens with the client credentials grant of RFC 6749. */
export function oauthTokens(
  { tokenUrl, clientId, scope, audience }: OauthClient,
  secret: string,
): Tokens {
  const { origin, pathname, search } = new URL(tokenUrl);
  const form = {
    grant_type: 'client_credentials',
    ...(scope && { scope }),
    ...(audience && { audience }),
  };
  const login = Buffer.from([clientId, secret].map(encodeURIComponent).join(':'));
  const outgoing = {
    method: 'POST',
    headers: {
      authorization: `Basic ${login.toString('base64')}`,
      'content-type': 'application/x-www-form-urlencoded',
      accept: 'application/json',
    },
    body: new URLSearchParams(form).toString(),
    silenceMs: SILENCE_MS,
  };
  const where = `The token endpoint ${origin}${pathname}`;
  return renewing(async () => {
    const response = await exchange(origin, pathname + search, outgoing).catch((error) => {
      throw new Error(`${where} does not answer (${messageOf(error) || codeOf(error)})`);
    });
    const {
      access_token: value,
      expires_in: seconds,
      error,
      error_description: why,
    } = parsed(await text(response));
    const status = response.statusCode ?? 0;
    if (status === 200 && typeof value === 'string')
      return { value, expiresAt: expiryOf(value, seconds) };
    const words = [`status ${status}`, error, why].filter(Boolean).join(': ');
    const said = printable(words.replaceAll(secret, '…').slice(0, 300));
    if (status >= 500 || status === 429 || status === 408)
      throw new Error(`${where} fails (${said})`);
    throw new Fault(
      `${where} gave no token to "${clientId}" (${said}). Check its tokenUrl, clientId, secret and scope.`,
    );
  });
}

/** Signs Amazon MSK tokens locally, with the credentials that the AWS SDK finds. */
export function mskTokens(region: string): Tokens {
  // A session's principal must not change, and the SDK would generate a new name at each renewal.
  process.env.AWS_ROLE_SESSION_NAME ??= 'shoal';
  return renewing(async () => {
    const signer = await import('aws-msk-iam-sasl-signer-js').catch(() => {
      throw new Fault(
        `kafka.sasl.mechanism aws-msk-iam needs the optional package ${SIGNER}. Install it beside Shoal.`,
      );
    });
    const { token, expiryTime } = await signer.generateAuthToken({ region }).catch((error) => {
      throw new Error(`There are no AWS credentials to log in with (${messageOf(error)})`);
    });
    return { value: token, expiresAt: expiryTime };
  });
}
