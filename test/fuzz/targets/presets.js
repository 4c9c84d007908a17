// A platform's message, with some values replaced by odd ones, gives a short reason or valid events.
import assert from 'node:assert/strict';
import { parseConfig } from '../../../dist/config/load-config.js';
import { toSettings } from '../../../dist/config/to-settings.js';
import { Refusal } from '../../../dist/events/refusal.js';
import { Message, parseBody } from '../../../dist/ingest/sources/message.js';
import { Source } from '../../../dist/ingest/sources/source.js';
import * as bodies from '../../support/webhook-bodies.js';
import { oneOf } from '../mutate.js';

const NOW = Date.UTC(2024, 3, 1);
const ODD_VALUES = [
  ...[null, undefined, true, 0, -1, 0.5, 1e21, 1e308, '', ' ', '-5', '1e9', 'NaN', '\ud800'],
  ...['\u001b[2J\n', 'x'.repeat(5_000), '2024-02-30', [], [null], [[]], {}, { toString: 1 }],
];
const map = { type: '"order"', orderId: 'id', customerId: 'card', time: 'at', amount: 'total' };
const row = { id: 1, card: 'ann', at: '2024-03-01T10:00:00Z', total: 12.34 };
const decimal = { type: 'bytes', name: 'org.apache.kafka.connect.data.Decimal' };
const fields = [{ ...decimal, field: 'total', parameters: { scale: '2' } }];
const change = { op: 'u', before: row, after: row, ts_ms: NOW, source: { lsn: 7, ts_ms: NOW } };
const VALID = [
  [{ preset: 'shopify' }, bodies.shopifyOrder({ refunds: [bodies.shopifyRefund('5.00')] })],
  [{ preset: 'woocommerce' }, bodies.wooOrder({ refunds: [{ total: '-5.00' }] })],
  [{ preset: 'stripe' }, bodies.stripeEvent()],
  [{ preset: 'square' }, bodies.squareEvent()],
  [
    { preset: 'segment' },
    {
      ...{ type: 'track', event: 'Order Completed', userId: 'ann', messageId: 'm1' },
      timestamp: row.at,
      properties: { order_id: 'o1', total: 9, products: [{ sku: 'tea', price: 9, quantity: 1 }] },
    },
  ],
  [{ envelope: 'debezium', map }, change],
  [
    { envelope: 'debezium', map },
    {
      schema: { type: 'struct', fields: [{ type: 'struct', field: 'after', fields }] },
      payload: { ...change, after: { ...row, total: 'BNI=' } },
    },
  ],
  [
    { envelope: 'cloudevents', map },
    { specversion: '1.0', id: 'e1', source: 'till', type: 'sale', time: row.at, data: row },
  ],
].map(([spec, body]) => {
  const config = parseConfig({ sources: { shop: spec } });
  return { source: new Source('shop', config.sources.shop, toSettings(config)), body };
});

const read = (source, text) => source.read(new Message(parseBody(Buffer.from(text)), NOW), NOW);

for (const { source, body } of VALID) assert.ok(read(source, JSON.stringify(body)).length > 0);

export function attempt(random) {
  const { source, body } = oneOf(random, VALID);
  const text = JSON.stringify(body, (key, value) =>
    key !== '' && random() < 0.05 ? structuredClone(oneOf(random, ODD_VALUES)) : value,
  );
  const mapped = read(source, text);
  if (mapped instanceof Refusal) {
    assert.match(mapped.reason, /^source shop: \P{Cc}{10,600}$/u, text);
    return 'refused';
  }
  for (const { event } of mapped) {
    assert.ok(Number.isSafeInteger(event.time), text);
    for (const { amount, quantity } of event.lines)
      assert.ok(Number.isSafeInteger(amount) && Number.isSafeInteger(quantity), text);
  }
  assert.ok(!JSON.stringify(mapped).includes(bodies.STREET), text);
  return mapped.length > 0 ? 'read' : 'ignored';
}
