import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Selection } from '../../destinations/undelivered.js';
import { quote } from '../../events/refusal.js';
import { destinationsOf } from '../../models/definitions/destination.js';
import type { Context, Service } from '../../runtime/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError } from '../http-error.js';
import { answer, failure, type Server } from '../route-schema.js';
import { asJsonLines, sendStream } from '../send-stream.js';
import { noSuchAudience } from './saved-audience-routes.js';

const NDJSON = 'application/x-ndjson';
const params = z.object({ name: z.string() });

const GET_DESTINATIONS = {
  config: { access: 'read' },
  schema: {
    operationId: 'getDestinations',
    summary: "Each destination's health",
    response: {
      200: answer("An audience's own webhook is named audience:NAME.", NAMED_SCHEMAS.Destinations),
    },
  },
} as const;

/** The options of the two routes that an audience and a destination both have. */
function optionsFor(subject: string, idSuffix: string) {
  const unknown = failure(`There is no such ${subject}, and nothing is kept for one of that name.`);
  const list = {
    config: { access: 'read' },
    schema: {
      operationId: `listUndelivered${idSuffix}`,
      summary: `The ${subject}'s undelivered messages and unidentified customers`,
      params,
      response: { 200: answer('One per line.', NAMED_SCHEMAS.Undelivered, NDJSON), 404: unknown },
    },
  } as const;
  const resend = {
    config: { access: 'full' },
    schema: {
      operationId: `resendUndelivered${idSuffix}`,
      summary: `Resend the ${subject}'s undelivered messages`,
      params,
      response: {
        200: answer('They wait for delivery again.', NAMED_SCHEMAS.Resent),
        404: unknown,
        409: failure('The config has no destination to send them to.'),
      },
    },
  } as const;
  return { list, resend };
}

export function addDestinationRoutes(
  server: Server,
  service: Service,
  { settings }: Context,
): void {
  const deliveries = () => service.audiences().deliveries;
  const list = (reply: FastifyReply, selection: Selection) =>
    sendStream(reply, { 'content-type': NDJSON }, () =>
      asJsonLines(deliveries().undelivered(selection)),
    );

  /** Undefined for an audience that no longer exists, but has undelivered changes. */
  async function audienceNamed(name: string) {
    const audience = (await service.audiences().all()).find((each) => each.name === name);
    if (audience) return audience;
    for await (const _ of deliveries().undelivered({ audience: name })) return undefined;
    throw noSuchAudience(name);
  }

  async function destinationNamed(name: string) {
    const { destinations } = await deliveries().summary();
    if (Object.hasOwn(destinations, name)) return destinations[name];
    const others = Object.keys(destinations).join(', ') || 'none';
    throw new HttpError(404, `There is no destination ${quote(name)}; there are: ${others}`);
  }

  const ofAudience = optionsFor('audience', '');
  server.get('/audiences/:name/undelivered', ofAudience.list, async ({ params }, reply) => {
    await audienceNamed(params.name);
    return list(reply, { audience: params.name });
  });
  server.post('/audiences/:name/resend', ofAudience.resend, async ({ params: { name } }) => {
    const audience = await audienceNamed(name);
    const customers = await deliveries().resend({ audience: name });
    if (customers > 0 || (audience && destinationsOf(audience, settings.destinations).length > 0))
      return { customers };
    throw new HttpError(
      409,
      `The audience ${quote(name)} has no webhook or destination. Put the one that it had back in the config, restart Shoal, and resend then`,
    );
  });

  const ofDestination = optionsFor('destination', 'OfDestination');
  server.get('/destinations', GET_DESTINATIONS, () => deliveries().summary());
  server.get('/destinations/:name/undelivered', ofDestination.list, async ({ params }, reply) => {
    await destinationNamed(params.name);
    return list(reply, { destination: params.name });
  });
  server.post('/destinations/:name/resend', ofDestination.resend, async ({ params: { name } }) => {
    if ((await destinationNamed(name)).preset === null)
      throw new HttpError(
        409,
        `The destination ${quote(name)} is not in the config. Put it back, restart Shoal, and resend then`,
      );
    return { customers: await deliveries().resend({ destination: name }) };
  });
}
