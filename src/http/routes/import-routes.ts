import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Service } from '../../runtime/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { answer, type Server } from '../route-schema.js';

const text = z.string().min(1).max(256);

const GET_IMPORTS = {
  config: { access: 'read' },
  schema: {
    operationId: 'listImports',
    summary: 'The runs of "shoal send", with their dates, rows and money',
    response: { 200: answer('Oldest first.', NAMED_SCHEMAS.Imports) },
  },
} as const;

const GET_ROWS = {
  config: { access: 'send' },
  schema: {
    operationId: 'getImportRows',
    summary: 'What happened to the rows of one run of "shoal send"',
    querystring: z.strictObject({ origin: text.describe('The shoalOrigin of its events.') }),
    response: { 200: answer('The counts so far.', NAMED_SCHEMAS.ImportRows) },
  },
} as const;

const UNDO = {
  config: { access: 'full' },
  schema: {
    operationId: 'undo',
    summary: "Remove an import's sales, or a source's sales within a time range",
    querystring: z.strictObject({
      import: text.optional(),
      source: text.optional().describe('"events" means the sales that were sent as events.'),
      from: text.optional().describe('With source: the time or date of the first sale.'),
      to: text.optional().describe('With source: the time or date of the last sale.'),
      dryRun: z.stringbool().optional().describe('Count, and change nothing.'),
      id: text.optional().describe('A request with the same id waits for the same undo.'),
    }),
    response: {
      200: answer('The request waits up to 15 seconds for the undo to finish.', NAMED_SCHEMAS.Undo),
    },
  },
} as const;

export function addImportRoutes(server: Server, service: Service): void {
  server.get('/imports', GET_IMPORTS, async () => ({ imports: await service.sales().imports() }));
  server.get('/imports/rows', GET_ROWS, ({ query }) => service.sales().rowsOf(query.origin));
  server.post('/undo', UNDO, ({ query }) =>
    service.sales().undo({ ...query, id: query.id ?? randomUUID() }),
  );
}
