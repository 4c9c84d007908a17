import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { wallNow } from '../../base/wall-clock.js';
import { Refusal } from '../../events/refusal.js';
import { type Delivery, isSame } from '../../ingest/sources/signatures.js';
import { type Source, sourcesOf } from '../../ingest/sources/source.js';
import { deliver, type Outcome } from '../../runtime/deliver.js';
import type { Context, Service } from '../../runtime/service.js';
import { bearerOf, isAllowed } from '../access.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { Backlog } from '../backlog.js';
import { HttpError } from '../http-error.js';
import { MAY_NOT_ERASE } from '../ingest-as.js';
import { bodyOf } from '../raw-bodies.js';
import { answer, failure, type Server } from '../route-schema.js';
import { sourceSecrets } from '../source-access.js';
import { partsOf } from '../source-parts.js';
import { MAX_EVENTS } from '../split-body.js';

const MAX_BODY_BYTES = 8 * 2 ** 20;
const WARN_EVERY_MS = 60_000;
/** The calls of Segment's tracking API. Client libraries use either the name or its first letter. */
const CALLS = ['batch', 'import', 'track', 'identify', 'alias', 'page', 'screen', 'group'];

const typeOfCall = (call: string | undefined): string | undefined =>
  CALLS.slice(2).find((name) => name === call || name[0] === call);

const trackingCall = z.object({
  call: z.string().refine((call) => ['batch', 'b', 'import'].includes(call) || typeOfCall(call), {
    error: `must be one of ${CALLS.join(', ')}`,
  }),
});

const DELIVERY_SCHEMA = {
  summary: "Send a source's messages",
  rawBody: { 'application/json': { schema: z.unknown() } },
  response: {
    200: answer(
      'Its events, and the dead letters of what was rejected, are durable.',
      NAMED_SCHEMAS.SourceReceipt,
    ),
    413: failure(`The body is over ${MAX_BODY_BYTES} bytes, once it is unpacked.`),
    415: failure('The body is compressed, and not by gzip.'),
    429: failure('Too much is arriving or waiting to be committed. No message was taken.'),
  },
};

type Receipt = z.infer<typeof NAMED_SCHEMAS.SourceReceipt>;

function receiptOf(outcomes: Outcome[]): Receipt {
  const count = (wanted: Outcome): number => outcomes.filter((each) => each === wanted).length;
  const rejected = outcomes.flatMap((each, index) =>
    each instanceof Refusal ? { index, reason: each.reason } : [],
  );
  return { accepted: count('taken'), ignored: count('ignored'), rejected };
}

const deliveryOf = (request: FastifyRequest): Delivery => ({
  body: bodyOf(request),
  header: (name) => request.headers[name]?.toString(),
});

/**
 * Success is always 200, because WooCommerce's ping and Segment's PHP library accept no other status.
 * An unreadable message gets 200 too, or the vendor would disable the webhook.
 */
export function addSourceRoutes(
  server: Server,
  service: Service,
  context: Context,
  hasTokens: boolean,
): void {
  const { config, settings, metrics, log } = context;
  const sources = [...sourcesOf(config.sources, settings).values()];
  const secrets = sourceSecrets(config);
  // One backlog per source, so that a busy source cannot use up another's budget.
  const backlogs = new Map(sources.map((source) => [source, new Backlog()]));
  const warnedAt = new Map<Source, number>();

  const hasSecret = (source: Source, request: FastifyRequest): boolean =>
    secrets.has(source.name) && isSame(bearerOf(request), secrets.get(source.name) as string);

  function faultOf(source: Source, request: FastifyRequest): string | undefined {
    const secret = secrets.get(source.name);
    if (secret === undefined) return undefined;
    const access = { secret, url: source.spec.url, now: Date.now() };
    if (source.preset) return source.preset.check(deliveryOf(request), access);
    if (hasSecret(source, request) || (hasTokens && isAllowed(request, 'send'))) return undefined;
    return 'Send the source\'s secret as "Authorization: Bearer SECRET"';
  }

  function deny(source: Source, fault: string): HttpError {
    metrics.sources.countDenied(source.name);
    if (Date.now() - (warnedAt.get(source) ?? 0) >= WARN_EVERY_MS) {
      warnedAt.set(source, Date.now());
      log.warn({ source: source.name }, `A request to source ${source.name} was denied: ${fault}`);
    }
    return new HttpError(401, fault);
  }

  /** Delivers the request to the first candidate whose secret or signature it carries. */
  async function take(candidates: Source[], request: FastifyRequest): Promise<Receipt> {
    const delivery = deliveryOf(request);
    if (candidates[0].preset?.isPing?.(delivery)) return receiptOf(['ignored']);
    const source = candidates.find((each) => faultOf(each, request) === undefined);
    if (!source) throw deny(candidates[0], faultOf(candidates[0], request) as string);
    const { headers, params, role } = request;
    const parts = partsOf(
      source,
      delivery.body,
      headers,
      typeOfCall((params as { call?: string }).call),
    );
    if (parts.length === 0 && !source.preset?.batchKey)
      throw new HttpError(400, 'The body is empty');
    if (parts.length > MAX_EVENTS)
      throw new HttpError(413, `The body holds over ${MAX_EVENTS} messages; send it in parts`);
    const isSigned = secrets.has(source.name) && (source.preset || hasSecret(source, request));
    const forbidsErasure = isSigned || role === 'full' ? undefined : MAY_NOT_ERASE;
    const arrival = { parts, headers, receivedAt: wallNow(), forbidsErasure };
    const backlog = backlogs.get(source) as Backlog;
    const outcomes = await backlog.holding(delivery.body.length, parts.length, () =>
      deliver(service, context, source, arrival),
    );
    return { ...receiptOf(outcomes), ...(source.preset?.batchKey && { success: true }) };
  }

  function add(path: string, operationId: string, candidates: Source[]): void {
    const access = secrets.has(candidates[0].name) ? 'signed' : 'send';
    const params = path.includes(':call') && { params: trackingCall };
    // Segment's Java library adds a trailing slash, and so do many people who type an address.
    for (const url of [path, `${path}/`]) {
      const schema = { ...DELIVERY_SCHEMA, ...params, operationId, hide: url !== path };
      server.post(url, { config: { access }, bodyLimit: MAX_BODY_BYTES, schema }, (request) =>
        take(candidates, request),
      );
    }
  }

  for (const source of sources) {
    metrics.sources.declare(source.name);
    add(`/sources/${source.name}`, `deliver_${source.name}`, [source]);
    if (source.preset?.batchKey)
      add(`/sources/${source.name}/v1/:call`, `track_${source.name}`, [source]);
  }
  // Segment's Node library drops the path from its configured host, so serve the calls at the root
  // too.
  const trackers = sources.filter(({ name, preset }) => preset?.batchKey && secrets.has(name));
  if (trackers.length > 0) add('/v1/:call', 'track', trackers);
}
