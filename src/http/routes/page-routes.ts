import type { FastifyInstance } from 'fastify';
import { type Page, renderPage } from '../../output/report/page-html.js';
import type { Context, Service } from '../../service/service.js';
import { PageSource } from '../page-source.js';

/** The live page, which holds no data, and the data that it then asks for. */
export function addPageRoutes(server: FastifyInstance, service: Service, context: Context): void {
  const source = new PageSource(service, context);
  server.addHook('preClose', async () => source.close());

  let page: Page | undefined;
  server.get('/', { config: { access: 'public' } }, async (_request, reply) => {
    page ??= renderPage();
    return reply
      .type('text/html; charset=utf-8')
      .header('content-security-policy', `${page.policy}; frame-ancestors 'none'`)
      .send(page.html);
  });

  server.get('/page/data', async (_request, reply) => {
    const json = await source.read();
    return reply.type('application/json').send(json);
  });
}
