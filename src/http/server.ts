import type { AddressInfo } from 'node:net';
import { type FastifyError, type FastifyReply, type FastifyRequest, fastify } from 'fastify';
import { validatorCompiler, type ZodTypeProvider } from 'fastify-type-provider-zod';
import { codeOf, Fault, messageOf, Unavailable, UsageError } from '../base/errors.js';
import type { Context, Service } from '../runtime/service.js';
import { guard } from './access.js';
import { HttpError, Overloaded } from './http-error.js';
import { overloadReporter } from './overload-reporter.js';
import { acceptRawBodies } from './raw-bodies.js';
import type { Server } from './route-schema.js';
import { addAudienceRoutes } from './routes/audience-routes.js';
import { addBackupRoute } from './routes/backup-route.js';
import { addClosureRoute } from './routes/closure-route.js';
import { addCustomerRoutes } from './routes/customer-routes.js';
import { addDeadLetterRoutes } from './routes/dead-letter-routes.js';
import { addDestinationRoutes } from './routes/destination-routes.js';
import { addEventsRoute } from './routes/events-route.js';
import { addImportRoutes } from './routes/import-routes.js';
import { addOperatorRoutes } from './routes/operator-routes.js';
import { addPageRoutes } from './routes/page-routes.js';
import { addPeerRoute } from './routes/peer-route.js';
import { addSavedAudienceRoutes } from './routes/saved-audience-routes.js';
import { addSegmentRoutes } from './routes/segment-routes.js';
import { addSourceRoutes } from './routes/source-routes.js';
import { addTransitionsRoute } from './routes/transitions-route.js';
import { addUploadRoute } from './routes/upload-route.js';
import { registerSwagger } from './swagger.js';
import type { Tokens } from './tokens.js';
import { validationMessage } from './validation-message.js';

/** Sent with every response. The page replaces the content security policy with its own. */
const SECURITY_HEADERS = {
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'];

/** The time allowed for a request to arrive, and for a client that has stopped reading to resume. */
const TIMEOUT_MS = 120_000;

export interface HttpServer {
  url: string;
  /** Waits for the requests in progress to be answered. */
  close(): Promise<void>;
}

function statusOf(error: unknown): number {
  if (error instanceof Unavailable) return 503;
  return error instanceof UsageError ? 400 : ((error as FastifyError).statusCode ?? 500);
}

function createServer(context: Context): Server {
  const { log } = context;
  const reportOverload = overloadReporter(context);
  // Only the route's pattern is logged: the URL may hold a customer's id, and the headers a token.
  const report = (error: unknown, { routeOptions }: FastifyRequest): void => {
    const route = routeOptions.url;
    if (error instanceof Unavailable) log.warn({ route }, `An answer broke off: ${error.message}`);
    else log.error({ err: error, route }, 'A request failed');
  };
  const answerError = (error: FastifyError, request: FastifyRequest, reply: FastifyReply): void => {
    const status = statusOf(error);
    if (status === 503 || status === 429) reply.header('retry-after', '1');
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (error instanceof Overloaded) reportOverload(error, request.routeOptions.url);
    if (status === 500) report(error, request);
    const reason = error.validation ? validationMessage(error, request) : error.message;
    const message = status === 500 ? 'Shoal has failed to answer; its log says why' : reason;
    reply.code(status).headers(SECURITY_HEADERS).send({ error: message });
  };
  const server = fastify({
    routerOptions: { maxParamLength: 16_384 },
    requestTimeout: TIMEOUT_MS,
    connectionTimeout: TIMEOUT_MS,
    bodyLimit: 1_024,
    // Fastify's own 503 has no Retry-After. The service returns its own 503 when it is stopping.
    return503OnClosing: false,
    frameworkErrors: answerError,
  }).withTypeProvider<ZodTypeProvider>();
  server.setValidatorCompiler(validatorCompiler);
  // Response schemas are only documentation. Parsing each response would cost time, and drop
  // unlisted fields.
  server.setSerializerCompiler(() => (data) => JSON.stringify(data));
  server.decorate('onBrokenStream', report);
  server.setErrorHandler(answerError);
  server.setNotFoundHandler(({ url }, reply) => {
    const allowed = METHODS.filter((method) => server.findRoute({ method, url })).join(', ');
    if (allowed === '') throw new HttpError(404, 'No such route; /openapi.json lists them');
    reply.header('allow', allowed);
    throw new HttpError(405, `This route takes ${allowed}`);
  });
  // Routes outside the scope of `acceptRawBodies`, such as a DELETE, ignore their bodies.
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', { parseAs: 'buffer' }, async () => undefined);
  server.addHook('onRequest', async (_request, reply) => {
    reply.headers(SECURITY_HEADERS);
  });
  return server;
}

export async function startHttp(
  service: Service,
  context: Context,
  tokens: Tokens | undefined,
): Promise<HttpServer> {
  const server = createServer(context);
  guard(server, tokens);
  await registerSwagger(server, tokens !== undefined);
  await server.register(async (scope: Server) => {
    await acceptRawBodies(scope);
    addEventsRoute(scope, service, context);
    addSourceRoutes(scope, service, context, tokens !== undefined);
    addDeadLetterRoutes(scope, service);
    addPeerRoute(scope, service);
    addSavedAudienceRoutes(scope, service, context);
  });
  await server.register(async (scope: Server) => addUploadRoute(scope, service, context));
  addCustomerRoutes(server, service);
  addSegmentRoutes(server, service, context);
  addClosureRoute(server, service);
  addImportRoutes(server, service);
  addAudienceRoutes(server, service, context);
  addDestinationRoutes(server, service, context);
  addTransitionsRoute(server, service);
  addBackupRoute(server, service);
  addOperatorRoutes(server, service, context);
  addPageRoutes(server, service, context);

  const { host, port } = context.config.http;
  try {
    await server.listen({ host, port });
  } catch (error) {
    const cause =
      codeOf(error) === 'EADDRINUSE' ? 'another program has that port' : messageOf(error);
    throw new Fault(`Cannot listen on ${host}:${port}: ${cause}. Pass another --port.`);
  }
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.server.address() as AddressInfo).port}`,
    async close() {
      // A client that never finishes its request must not keep the process alive.
      const timer = setTimeout(() => server.server.closeAllConnections(), 2_000);
      await server.close();
      clearTimeout(timer);
    },
  };
}
