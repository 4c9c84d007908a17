import type { Mechanism, SASLOptions } from 'kafkajs';

export const TOKEN_REFUSED = 'SHOAL_TOKEN_REFUSED';

interface TokenLogin {
  mechanism: 'oauthbearer' | 'aws-msk-iam';
  /** Gives one that is still good. */
  token(): Promise<string>;
  extensions?: Record<string, string>;
}

export type Login =
  | { mechanism: 'plain' | 'scram-sha-256' | 'scram-sha-512'; username: string; password: string }
  | TokenLogin;

const refused = (words: string): Error =>
  Object.assign(new Error(words), { code: TOKEN_REFUSED, retriable: false });

/** The client's first message of RFC 7628, behind its length. */
function firstMessage(token: string, extensions: Record<string, string> = {}): Buffer {
  const pairs = Object.entries({ auth: `Bearer ${token}`, ...extensions });
  const text = `n,,\x01${pairs.map((pair) => `${pair.join('=')}\x01`).join('')}\x01`;
  const bytes = Buffer.from(`0000${text}`);
  bytes.writeInt32BE(bytes.length - 4);
  return bytes;
}

/** A broker refuses a token by a message, not by an error code, and kafkajs' own login takes that for a yes. */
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
      // Amazon MSK greets with a message too, but only a refusal has a status.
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
