import type { Mechanism, SASLOptions } from 'kafkajs';

export const TOKEN_REFUSED = 'SHOAL_TOKEN_REFUSED';

interface TokenLogin {
  mechanism: 'oauthbearer' | 'aws-msk-iam';
  /** Returns a token that has not expired. */
  token(): Promise<string>;
  extensions?: Record<string, string>;
}

export type Login =
  | { mechanism: 'plain' | 'scram-sha-256' | 'scram-sha-512'; username: string; password: string }
  | TokenLogin;

const refused = (words: string): Error =>
  Object.assign(new Error(words), { code: TOKEN_REFUSED, retriable: false });

/** The initial client response of RFC 7628, prefixed with its length. */
function firstMessage(token: string, extensions: Record<string, string> = {}): Buffer {
  const pairs = Object.entries({ auth: `Bearer ${token}`, ...extensions });
  const text = `n,,\x01${pairs.map((pair) => `${pair.join('=')}\x01`).join('')}\x01`;
  const bytes = Buffer.from(`0000${text}`);
  bytes.writeInt32BE(bytes.length - 4);
  return bytes;
}

/**
 * Replaces kafkajs' OAUTHBEARER login. A broker rejects a token with a message, not an error code,
 * and kafkajs mistakes that for success.
 */
function tokenLogin({ token, extensions }: TokenLogin): Mechanism['authenticationProvider'] {
  return ({ saslAuthenticate }) => ({
    async authenticate() {
      const bytes = firstMessage(await token(), extensions);
      const answer = await saslAuthenticate({
        request: { encode: () => bytes },
        response: { decode: (framed) => framed.subarray(4), parse: String },
      }).catch((error) => {
        throw error.type === 'SASL_AUTHENTICATION_FAILED' ? refused(error.message) : error;
      });
      // Amazon MSK also sends a message on success, but only a rejection has a `status`.
      if (/"status"\s*:/.test(String(answer))) throw refused(String(answer));
    },
  });
}

export function saslOptionsOf(login: Login): SASLOptions {
  if (!('token' in login)) return { ...login };
  return {
    mechanism: 'oauthbearer',
    authenticationProvider: tokenLogin(login),
  } as unknown as SASLOptions;
}
