// The table of docs/routes.md, from the OpenAPI document.
import pino from 'pino';
import { parseConfig } from '../dist/config/load-config.js';
import { toSettings } from '../dist/config/to-settings.js';
import { startHttp } from '../dist/http/server.js';
import { Metrics } from '../dist/metrics/metrics.js';
import { code, table } from './markdown.js';

const SECRET = 'SHOAL_SOURCE_NAME_SECRET';

/** Starts the routes with no service behind them. A source with Segment's preset has every source route. */
async function openApiDocument() {
  const config = parseConfig({ http: { port: 0 }, sources: { NAME: { preset: 'segment' } } });
  const context = {
    config,
    settings: toSettings(config),
    metrics: new Metrics('.'),
    log: pino({ enabled: false }),
  };
  process.env[SECRET] = 'unused';
  const server = await startHttp({}, context, { full: 'unused' });
  delete process.env[SECRET];
  try {
    return await (await fetch(`${server.url}/openapi.json`)).json();
  } finally {
    await server.close();
  }
}

function tokensOf({ security, responses }) {
  if (security.length === 0) return responses[401] ? "the source's secret" : 'none';
  const roles = security.flatMap(Object.keys).map((scheme) => scheme.replace(/[tT]oken$/, ''));
  return roles.map((role) => role || 'full').join(', ');
}

export async function routeReference() {
  const { paths } = await openApiDocument();
  const rows = Object.keys(paths)
    .toSorted()
    .flatMap((path) =>
      Object.entries(paths[path]).map(([method, operation]) => [
        code(`${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`),
        operation.summary,
        (operation.parameters ?? [])
          .filter((parameter) => parameter.in === 'query')
          .map(({ name }) => code(name))
          .join(', '),
        tokensOf(operation),
      ]),
    );
  return `## Public routes\n\n${table(['route', 'purpose', 'query', 'tokens'], rows)}`;
}
