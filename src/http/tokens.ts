import { UsageError } from '../base/errors.js';
import { readSecret } from '../config/secrets.js';

/** The variable that holds each role's token. `access.ts` says what each role may do. */
export const TOKEN_VARIABLES = {
  full: 'SHOAL_TOKEN',
  campaign: 'SHOAL_CAMPAIGN_TOKEN',
  read: 'SHOAL_READ_TOKEN',
  send: 'SHOAL_SEND_TOKEN',
  metrics: 'SHOAL_METRICS_TOKEN',
} as const;

export type Role = keyof typeof TOKEN_VARIABLES;
export const ROLES = Object.keys(TOKEN_VARIABLES) as Role[];

export type Tokens = { full: string } & Partial<Record<Role, string>>;

/** The tokens that a command sends: with a GET request, to adopt a proposal, and with any other request. */
export interface ClientTokens {
  read: string | undefined;
  campaign: string | undefined;
  write: string | undefined;
}

function readToken(role: Role): string | undefined {
  const name = TOKEN_VARIABLES[role];
  const token = readSecret(name);
  if (token === undefined || /^[!-~]{1,1024}$/.test(token)) return token;
  throw new UsageError(
    `${name} must fit in a header: at most 1,024 ASCII letters, digits and signs, with no spaces.`,
  );
}

/** The tokens that a server accepts, or undefined if none is set. */
export function serverTokens(): Tokens | undefined {
  const tokens: Partial<Tokens> = {};
  for (const role of ROLES) {
    const token = readToken(role);
    if (token === undefined) continue;
    const name = TOKEN_VARIABLES[role];
    if (role !== 'full' && tokens.full === undefined)
      throw new UsageError(`With ${name}, set SHOAL_TOKEN too: without it no token is checked.`);
    const twin = ROLES.find((other) => tokens[other] === token);
    if (twin)
      throw new UsageError(`${name} equals ${TOKEN_VARIABLES[twin]}. Set it to another secret.`);
    tokens[role] = token;
  }
  return tokens.full === undefined ? undefined : { ...tokens, full: tokens.full };
}

/**
 * If the right token is not set, one with another role is sent, so that the server's error says
 * what that token may do.
 */
export function clientTokens(): ClientTokens {
  const full = readToken('full');
  if (full !== undefined) return { read: full, campaign: full, write: full };
  const [campaign, read, send] = [readToken('campaign'), readToken('read'), readToken('send')];
  return {
    read: read ?? campaign ?? send,
    campaign: campaign ?? send ?? read,
    write: send ?? read ?? campaign,
  };
}
