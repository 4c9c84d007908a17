import { UsageError } from '../base/errors.js';
import { readSecret } from '../config/secrets.js';

export interface Tokens {
  /** May read, erase and send. */
  full: string;
  /** May only send events, and none that erases. */
  send: string | undefined;
}

function readToken(name: 'SHOAL_TOKEN' | 'SHOAL_SEND_TOKEN'): string | undefined {
  const token = readSecret(name);
  if (token === undefined || /^[!-~]{1,1024}$/.test(token)) return token;
  throw new UsageError(
    `${name} must fit in a header: at most 1,024 ASCII letters, digits and signs, with no spaces.`,
  );
}

/** What a server asks for. Undefined if it has no tokens. */
export function serverTokens(): Tokens | undefined {
  const full = readToken('SHOAL_TOKEN');
  const send = readToken('SHOAL_SEND_TOKEN');
  if (send !== undefined && (full === undefined || full === send)) {
    throw new UsageError(
      'With SHOAL_SEND_TOKEN, set SHOAL_TOKEN too, to another secret: it guards reading and erasing.',
    );
  }
  return full === undefined ? undefined : { full, send };
}

/** What a command shows: the stronger one that it has. */
export function clientToken(): string | undefined {
  return readToken('SHOAL_TOKEN') ?? readToken('SHOAL_SEND_TOKEN');
}
