import { z } from 'zod';
import type { Context, Service } from '../../service/service.js';
import { openApiOf } from '../openapi.js';
import { json, type Operation, type Routes } from '../operation.js';

const status = z.object({ status: z.string() });

const GET_HEALTH = {
  id: 'getHealth',
  method: 'GET',
  path: '/healthz',
  summary: 'Whether the process answers',
  access: 'probe',
  responses: { 200: { description: 'It does.', content: json(status) } },
} satisfies Operation;

const GET_READINESS = {
  id: 'getReadiness',
  method: 'GET',
  path: '/readyz',
  summary: 'Whether every part of this instance is at work',
  access: 'probe',
  responses: {
    200: { description: 'Every part is.', content: json(status) },
    503: {
      description: 'Something is down or restoring.',
      content: json(status.extend({ problems: z.array(z.string()) })),
    },
  },
} satisfies Operation;

const GET_METRICS = {
  id: 'getMetrics',
  method: 'GET',
  path: '/metrics',
  summary: "This instance's metrics",
  access: 'metrics',
  responses: { 200: { description: 'For Prometheus.', content: { 'text/plain': z.string() } } },
} satisfies Operation;

const GET_OPENAPI = {
  id: 'getOpenApi',
  method: 'GET',
  path: '/openapi.json',
  summary: 'This document',
  access: 'public',
  responses: { 200: { description: 'OpenAPI 3.1.', content: json(z.object({})) } },
} satisfies Operation;

/** The page adds its own route. */
const GET_PAGE = {
  id: 'getPage',
  method: 'GET',
  path: '/',
  summary: 'The live page',
  access: 'public',
  responses: {
    200: { description: 'It asks for the token itself.', content: { 'text/html': z.string() } },
  },
} satisfies Operation;

export function addOperatorRoutes(
  routes: Routes,
  service: Service,
  { metrics }: Context,
  hasTokens: boolean,
): void {
  routes.add(GET_HEALTH, () => ({ status: 'ok' }));
  routes.add(GET_READINESS, (_input, reply) => {
    const problems = service.problems();
    if (problems.length === 0) return { status: 'ready' };
    return reply.code(503).header('retry-after', '1').send({ status: 'not ready', problems });
  });
  routes.add(GET_METRICS, async (_input, reply) =>
    reply
      .type(metrics.contentType)
      .send(await metrics.render(service.holdings(), service.problems().length === 0)),
  );
  let document: object | undefined;
  routes.add(GET_OPENAPI, () => {
    document ??= openApiOf([...routes.operations, GET_PAGE], hasTokens);
    return document;
  });
}
