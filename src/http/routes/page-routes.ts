import { hash } from 'node:crypto';
import { z } from 'zod';
import { MOST_OFFERS } from '../../config/audiences-schema.js';
import { DEFAULT_LIMIT } from '../../products/recommendations/recommender.js';
import { type Page, renderPage } from '../../report/page-html.js';
import type { CampaignRules, Lookup } from '../../report/page-messages.js';
import type { Context, Service } from '../../runtime/service.js';
import { known } from '../http-error.js';
import { PageSource } from '../page/page-source.js';
import { answer, type Server } from '../route-schema.js';
import { salesCursor } from '../sales-schemas.js';

const GET_PAGE = {
  config: { access: 'public' },
  schema: {
    operationId: 'getPage',
    summary: 'The live page',
    response: { 200: answer('The page asks for a token itself.', z.string(), 'text/html') },
  },
} as const;

const FOR_READERS = { config: { access: 'read' }, schema: { hide: true } } as const;

/**
 * A browser normalizes `..` in a path however it is escaped, so the page passes a customer's id in
 * the query.
 */
const OF_CUSTOMER = {
  config: { access: 'read' },
  schema: {
    hide: true,
    querystring: z.strictObject({
      id: z.string().min(1),
      cursor: salesCursor,
    }),
  },
} as const;

const SALES_PER_PAGE = 20;
const MAX_MATCHES = 50;

async function lookUp(service: Service, text: string): Promise<Lookup> {
  const queries = service.sales();
  // An id may begin or end with a space, so try it as given. But a space is more likely to have
  // been pasted by accident, so also try it trimmed.
  const id = text.trim();
  const profile =
    (await queries.profile(text)) ?? (id && id !== text && (await queries.profile(id)));
  if (!profile) return queries.search(id || text, MAX_MATCHES);
  const { customerId } = profile.record;
  const [sales, recommendations, held] = await Promise.all([
    queries.page(customerId, SALES_PER_PAGE, undefined),
    queries.recommendations(customerId, DEFAULT_LIMIT),
    service.audiences().offersOf(customerId),
  ]);
  // The customer may have been erased since the first query.
  return sales && recommendations && held
    ? { dossier: { ...profile, sales, recommendations, ...held } }
    : { ids: [], isComplete: true };
}

const rulesOf = ({ config, settings }: Context): CampaignRules => ({
  margin: settings.margin ?? null,
  minDays: config.contact.minDays,
  requiresConsent: settings.contact.requiresConsent,
  mostOffers: MOST_OFFERS,
});

/** Serves the live page, which holds no data, and the data that the page then fetches. */
export function addPageRoutes(server: Server, service: Service, context: Context): void {
  const source = new PageSource(service, context);
  server.addHook('preClose', async () => source.close());

  let page: Page | undefined;
  server.get('/', GET_PAGE, async (_request, reply) => {
    page ??= renderPage();
    return reply
      .type('text/html; charset=utf-8')
      .header('content-security-policy', `${page.policy}; frame-ancestors 'none'`)
      .send(page.html);
  });

  server.get('/page/data', FOR_READERS, async ({ headers }, reply) => {
    const json = await source.read();
    const tag = `"${hash('sha1', json, 'base64url')}"`;
    reply.header('etag', tag);
    // A proxy that compresses the body marks the tag as weak.
    if (headers['if-none-match']?.endsWith(tag)) return reply.code(304).send();
    return reply.type('application/json').send(json);
  });
  server.get('/page/vocabulary', FOR_READERS, () => service.sales().vocabulary());
  server.get('/page/campaign-rules', FOR_READERS, async () => rulesOf(context));
  server.get('/page/customer', OF_CUSTOMER, ({ query }) => lookUp(service, query.id));
  server.get('/page/customer/sales', OF_CUSTOMER, ({ query }) =>
    known(service.sales().page(query.id, SALES_PER_PAGE, query.cursor)),
  );
  server.get('/page/customer/data', OF_CUSTOMER, ({ query }) =>
    known(service.sales().data(query.id)),
  );
}
