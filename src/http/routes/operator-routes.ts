import { z } from 'zod';
import type { Context, Service } from '../../runtime/service.js';
import { answer, type Server } from '../route-schema.js';

const status = z.object({ status: z.string() });

const GET_HEALTH = {
  config: { access: 'probe' },
  schema: {
    operationId: 'getHealth',
    summary: 'The liveness probe',
    response: { 200: answer('The process is alive.', status) },
  },
} as const;

const GET_READINESS = {
  config: { access: 'probe' },
  schema: {
    operationId: 'getReadiness',
    summary: 'The readiness probe, which lists any problems',
    response: {
      200: answer('The instance is ready.', status),
      503: answer(
        'Something is down or restoring.',
        status.extend({ problems: z.array(z.string()) }),
      ),
    },
  },
} as const;

const GET_METRICS = {
  config: { access: 'metrics' },
  schema: {
    operationId: 'getMetrics',
    summary: "This instance's Prometheus metrics",
    response: { 200: answer('For Prometheus.', z.string(), 'text/plain') },
  },
} as const;

const GET_OPENAPI = {
  config: { access: 'public' },
  schema: {
    operationId: 'getOpenApi',
    summary: 'The OpenAPI 3.1 description of these routes',
    response: { 200: answer('OpenAPI 3.1.', z.looseObject({})) },
  },
} as const;

export function addOperatorRoutes(server: Server, service: Service, { metrics }: Context): void {
  server.get('/healthz', GET_HEALTH, () => ({ status: 'ok' }));
  server.get('/readyz', GET_READINESS, async (_request, reply) => {
    const problems = service.problems();
    if (problems.length === 0) return { status: 'ready' };
    reply.code(503).header('retry-after', '1');
    return { status: 'not ready', problems };
  });
  server.get('/metrics', GET_METRICS, async (_request, reply) =>
    reply
      .type(metrics.contentType)
      .send(await metrics.render(service.holdings(), service.problems().length === 0)),
  );
  server.get('/openapi.json', GET_OPENAPI, () => ({ ...server.swagger() }));
}
