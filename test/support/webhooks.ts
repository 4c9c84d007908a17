// Signs messages, and reads them as a source does.
import { createHmac } from 'node:crypto';
import { parseConfig } from '../../src/config/load-config.js';
import { toSettings } from '../../src/config/to-settings.js';
import { Refusal } from '../../src/events/refusal.js';
import { Message, parseBody } from '../../src/ingest/sources/message.js';
import { Source } from '../../src/ingest/sources/source.js';

const RECEIVED = Date.parse('2024-04-01T00:00:00Z');

export const signed = (secret, text) => createHmac('sha256', secret).update(text).digest('base64');

/** Gives a function from a message to its events, with times as text, or to the reason why not. */
export function reader(spec, settings = {}) {
  const config = parseConfig({ ...settings, sources: { s: spec } });
  const source = new Source('s', config.sources.s, toSettings(config));
  const iso = (time) => (time === undefined ? time : new Date(time).toISOString());
  return (body, headers = {}, key = null) => {
    const bytes = Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
    const mapped = source.read(new Message(parseBody(bytes), RECEIVED, headers, key), RECEIVED);
    if (mapped instanceof Refusal) return mapped.reason;
    return mapped.map(({ wire, event: { customerId, orderId, time, order, lines } }) => ({
      ...wire,
      ...{ customerId, orderId, time: iso(time), updatedAt: iso(order?.updatedAt) },
      amount: lines.reduce((sum, { amount }) => sum + amount, 0) / 1e4,
      refunded: order && order.refunded / 1e4,
    }));
  };
}
