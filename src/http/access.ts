import { isIP } from 'node:net';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { isSame } from '../ingest/sources/signatures.js';
import { HttpError } from './http-error.js';
import { ROLES, type Role, type Tokens } from './tokens.js';

/**
 * Who may use a route, given as `{ config: { access } }`. The default is `full`.
 * - `full`, `campaign`, `read`, `send`, `metrics`: the roles in `ALLOWED_ROLES`.
 * - `public`: anyone, because the response holds no data. The page's shell is an example.
 * - `probe`: anyone, under any host name.
 * - `signed`: a source with a secret, under any host name. The route checks the secret.
 * - `peer`: another instance. The route checks its signature.
 */
export type Access = Role | 'public' | 'probe' | 'signed' | 'peer';

export const ALLOWED_ROLES: Partial<Record<Access, Role[]>> = {
  full: ['full'],
  campaign: ['full', 'campaign'],
  read: ['full', 'campaign', 'read'],
  send: ['full', 'send'],
  metrics: ['full', 'campaign', 'read', 'metrics'],
};

/** Completes the sentence "This token may …". */
export const PERMISSIONS: Record<Role, string> = {
  full: 'do everything',
  campaign: 'only read, manage audiences and adopt proposals',
  read: 'only read',
  send: 'only send events',
  metrics: 'only read /metrics',
};

declare module 'fastify' {
  interface FastifyContextConfig {
    access?: Access;
  }
  interface FastifyRequest {
    /** The role of the request's token, if it is valid. Without tokens, every request is `full`. */
    role: Role | undefined;
  }
}

export const isAllowed = ({ role }: FastifyRequest, access: Access): boolean =>
  role !== undefined && ALLOWED_ROLES[access]?.includes(role) === true;

export function isLoopback(host: string): boolean {
  return /^(localhost|::1|\[::1\])$/i.test(host) || (isIP(host) === 4 && host.startsWith('127.'));
}

export const bearerOf = ({ headers }: FastifyRequest): string | undefined =>
  /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];

function roleOf(request: FastifyRequest, tokens: Tokens | undefined): Role | undefined {
  if (!tokens) return 'full';
  const bearer = bearerOf(request);
  return ROLES.find((role) => tokens[role] !== undefined && isSame(bearer, tokens[role]));
}

/** Whether a browser says that another site made the request. A link that the user follows is allowed. */
function isFromAnotherSite({ headers, method }: FastifyRequest): boolean {
  const site = headers['sec-fetch-site'];
  // Behind a proxy that rewrites Host, only this header shows that the request is from Shoal's
  // page.
  if (site === 'same-origin') return false;
  if (headers.origin !== undefined) {
    return URL.parse(headers.origin)?.host !== headers.host?.toLowerCase();
  }
  const isLink = method === 'GET' && headers['sec-fetch-dest'] === 'document';
  return site !== undefined && site !== 'none' && !isLink;
}

function refusalOf(request: FastifyRequest, hasTokens: boolean): HttpError | undefined {
  const { access = request.is404 ? 'read' : 'full' } = request.routeOptions.config;
  const { hostname, role } = request;
  if (access === 'probe' || access === 'signed') return undefined;
  // DNS rebinding: a site that points its own name at loopback would count as same-origin.
  if (!hasTokens && !isLoopback(hostname)) {
    return new HttpError(403, 'Without SHOAL_TOKEN, Host must be localhost or a loopback address');
  }
  if (access === 'public') return undefined;
  if (isFromAnotherSite(request)) return new HttpError(403, 'Another site may not use this API');
  if (access === 'peer' || isAllowed(request, access)) return undefined;
  return role === undefined
    ? new HttpError(401, 'Send the token as "Authorization: Bearer TOKEN"')
    : new HttpError(403, `This token may ${PERMISSIONS[role]}`);
}

/** Refuses a request that may not use its route, before the body is read. */
export function guard(server: FastifyInstance, tokens: Tokens | undefined): void {
  server.decorateRequest('role', undefined);
  server.addHook('onRequest', async (request) => {
    request.role = roleOf(request, tokens);
    const refusal = refusalOf(request, tokens !== undefined);
    if (refusal) throw refusal;
  });
}
