import { z } from 'zod';
import type { Service } from '../../runtime/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError } from '../http-error.js';
import { answer, failure, type Server } from '../route-schema.js';

const CONFIRM_CLOSURE = {
  config: { access: 'full' },
  schema: {
    operationId: 'confirmClosure',
    summary: 'Confirm that the shop was closed, so that time advances past a gap in sales',
    querystring: z.strictObject({
      until: z.iso
        .date('must be a date such as 2024-12-26')
        .optional()
        .describe(
          'The last day of the closure, which may be in the future. The default is the last day of the gap.',
        ),
    }),
    response: {
      200: answer('No sales are expected up to this day.', NAMED_SCHEMAS.Closure),
      409: failure('There is no gap, and no date was given.'),
    },
  },
} as const;

export function addClosureRoute(server: Server, service: Service): void {
  server.post('/closure', CONFIRM_CLOSURE, async ({ query }) => {
    const until = await service.confirmClosure(query.until);
    if (until === null)
      throw new HttpError(
        409,
        'There is no gap in sales. To announce a closure, give its last day as until',
      );
    return { until };
  });
}
