import { z } from 'zod';
import { type Page, renderPage } from '../../report/page-html.js';
import type { Context, Service } from '../../runtime/service.js';
import { PageSource } from '../page-source.js';
import { answer, type Server } from '../route-schema.js';

const GET_PAGE = {
  config: { access: 'public' },
  schema: {
    operationId: 'getPage',
    summary: 'The live page',
    response: { 200: answer('The page asks for a token itself.', z.string(), 'text/html') },
  },
} as const;

const GET_PAGE_DATA = { config: { access: 'read' }, schema: { hide: true } } as const;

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

  server.get('/page/data', GET_PAGE_DATA, async (_request, reply) => {
    const json = await source.read();
    return reply.type('application/json').send(json);
  });
}
