import { z } from 'zod';
import type { Service, TransitionPage } from '../../runtime/service.js';
import { Overloaded } from '../http-error.js';
import { answer, failure, type Server } from '../route-schema.js';
import { sendStream } from '../send-stream.js';

/**
 * Each subscriber has a page of transitions in memory and, on Kafka, its own broker connections.
 */
const MAX_SUBSCRIBERS = 100;
/** The keep-alive interval, because proxies close idle connections. */
const QUIET_MS = 10_000;
const GAP =
  'event: gap\ndata: {"error":"Some transitions before this point are no longer kept"}\n\n';

const FOLLOW_TRANSITIONS = {
  config: { access: 'read' },
  schema: {
    operationId: 'followTransitions',
    summary: 'Changes of segment, as server-sent events',
    headers: z.object({
      'last-event-id': z
        .string()
        .regex(/^(\d{1,15}(\.\d{1,15})*)?$/, 'must be the id of an event that this Shoal has sent')
        .optional()
        .describe('Go on after this event. 0 starts at the oldest that is kept.'),
    }),
    response: {
      200: answer(
        'Server-sent events, each with a Transition as its data.',
        z.string(),
        'text/event-stream',
      ),
      429: failure(`This instance has ${MAX_SUBSCRIBERS} subscribers already.`),
    },
  },
} as const;

async function* asServerSentEvents(pages: AsyncIterable<TransitionPage>): AsyncIterable<string> {
  let sentAt = Number.NEGATIVE_INFINITY;
  for await (const { entries, position, hasGap } of pages) {
    if (entries.length === 0 && !hasGap && performance.now() - sentAt < QUIET_MS) continue;
    const events = entries.map(
      (each) => `id: ${each.position}\ndata: ${JSON.stringify(each.transition)}\n\n`,
    );
    // An id without data is not an event, but lets a subscriber resume before its first event.
    yield (hasGap ? GAP : '') + (events.join('') || `id: ${position}\n\n`);
    sentAt = performance.now();
  }
}

/** The transitions topic as server-sent events, for programs that do not read Kafka. */
export function addTransitionsRoute(server: Server, service: Service): void {
  const subscriptions = new Set<AbortController>();
  server.addHook('preClose', async () => {
    for (const subscription of subscriptions) subscription.abort();
  });

  server.get('/transitions', FOLLOW_TRANSITIONS, ({ headers }, reply) => {
    if (subscriptions.size >= MAX_SUBSCRIBERS) {
      throw new Overloaded(
        'subscribers',
        `This instance has ${MAX_SUBSCRIBERS} subscribers already`,
      );
    }
    // nginx would otherwise hold events back until its buffer is full.
    const live = { 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' };
    return sendStream(reply, live, (gone) => {
      const subscription = new AbortController();
      subscriptions.add(subscription);
      gone.addEventListener('abort', () => {
        subscription.abort();
        subscriptions.delete(subscription);
      });
      const after = headers['last-event-id'] || undefined;
      return asServerSentEvents(service.transitions(after, subscription.signal));
    });
  });
}
