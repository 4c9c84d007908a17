// Shopify's Admin GraphQL API: the login, and the limit on the cost of queries.
import { z } from 'zod';
import { type Answer, failureOf, parse } from '../http-client.js';
import { type ConnectionOptions, RequestFailure } from '../preset.js';

const VERSION = '2026-10';
/** A token lasts a day, and is renewed when this share of its life has passed. */
const RENEW_AFTER = 0.9;

const tokenSchema = z.object({ access_token: z.string(), expires_in: z.number().optional() });
const answerSchema = z.object({
  data: z.unknown().optional(),
  errors: z
    .array(z.object({ extensions: z.object({ code: z.string().optional() }).optional() }))
    .default([]),
  extensions: z
    .object({
      cost: z.object({
        requestedQueryCost: z.number(),
        throttleStatus: z.object({
          maximumAvailable: z.number(),
          currentlyAvailable: z.number(),
          restoreRate: z.number().positive(),
        }),
      }),
    })
    .optional(),
});

export const LACKS_SCOPE =
  'the app may not change customers: it needs the write_customers scope, and access to protected customer data';

const SHOP_FAULTS: Record<number, string> = {
  401: 'Shopify does not accept the access token (401)',
  402: 'the shop is frozen (402)',
  403: LACKS_SCOPE,
  423: 'the shop is locked (423)',
};

/** Fields that failed are null in `data`, and `failure` then says why. */
interface Result<Data> {
  data: Data;
  failure: RequestFailure;
}

export class ShopifyApi {
  #token: { value: string; renewAt: number } | undefined;
  #readyAt = 0;

  constructor(private readonly options: ConnectionOptions) {}

  /** Resolves when this partition's share of the limit allows another request. */
  turn(): Promise<void> {
    return this.options.http.wait(this.#readyAt - performance.now());
  }

  async query<Data>(
    query: string,
    variables: object,
    schema: z.ZodType<Data>,
  ): Promise<Result<Data>> {
    const body = JSON.stringify({ query, variables });
    const hadToken = this.#token !== undefined;
    let answer = await this.#post(body);
    // Retry once with a new token: a token can be revoked early while the client secret is still
    // valid.
    if (answer.status === 401 && hadToken) answer = await this.#post(body);
    const shopFault = SHOP_FAULTS[answer.status];
    if (shopFault) throw new RequestFailure(shopFault, 'login');
    if (answer.status === 429) throw failureOf(answer, 'throttled');
    const { data, errors, extensions } = parse(answer, answerSchema);
    const codes = errors.map((error) => error.extensions?.code);
    const pauseMs = extensions && this.#pace(extensions.cost);
    // Both of these come with status 200.
    if (codes.includes('THROTTLED')) throw new RequestFailure('throttled', 'throttled', pauseMs);
    if (codes.includes('ACCESS_DENIED')) throw new RequestFailure(LACKS_SCOPE, 'login');
    const code = codes.find((each) => each && /^[A-Z_]{1,40}$/.test(each)) ?? 'without a code';
    const failure = new RequestFailure(`it answered with an error: ${code}`);
    const parsed = schema.safeParse(data);
    if (!parsed.success || (errors.length > 0 && query.startsWith('query'))) throw failure;
    return { data: parsed.data, failure };
  }

  /**
   * Paces requests against the one bucket of cost points that all partitions share. Once it is half
   * empty, each partition waits until its share of the refill covers its last request. Returns that
   * refill time in milliseconds.
   */
  #pace(cost: NonNullable<z.infer<typeof answerSchema>['extensions']>['cost']): number {
    const { maximumAvailable, currentlyAvailable, restoreRate } = cost.throttleStatus;
    const refillMs = (1000 * cost.requestedQueryCost * this.options.share.count) / restoreRate;
    if (currentlyAvailable < maximumAvailable / 2)
      this.#readyAt = Math.max(this.#readyAt, performance.now()) + refillMs;
    return refillMs;
  }

  async #post(body: string): Promise<Answer> {
    const headers = {
      'content-type': 'application/json',
      'x-shopify-access-token': await this.#accessToken(),
    };
    const path = `/admin/api/${VERSION}/graphql.json`;
    const answer = await this.options.http.send({ method: 'POST', path, headers, body });
    // Drop the token. A new one also includes any scope that the app has been granted since.
    if (answer.status === 401 || answer.status === 403 || answer.body.includes('"ACCESS_DENIED"'))
      this.#token = undefined;
    return answer;
  }

  /**
   * Gets a token with the client credentials grant. Without a client id, the secret is the token.
   */
  async #accessToken(): Promise<string> {
    const { http, clientId, secret } = this.options;
    if (clientId === undefined) return secret;
    if (this.#token && Date.now() < this.#token.renewAt) return this.#token.value;
    const form = { grant_type: 'client_credentials', client_id: clientId, client_secret: secret };
    const answer = await http.send({
      method: 'POST',
      path: '/admin/oauth/access_token',
      headers: { 'content-type': 'application/x-www-form-urlencoded', accept: 'application/json' },
      body: String(new URLSearchParams(form)),
    });
    if ([400, 401, 403].includes(answer.status))
      throw new RequestFailure(
        `Shopify does not accept the client id and secret (${answer.status}), or the app is not installed in the shop`,
        'login',
      );
    const { access_token, expires_in = Number.POSITIVE_INFINITY } = parse(answer, tokenSchema);
    this.#token = { value: access_token, renewAt: Date.now() + RENEW_AFTER * 1000 * expires_in };
    return access_token;
  }
}
