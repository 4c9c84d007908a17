import { CloudEvent, HTTP, Kafka } from 'cloudevents';
import { describe, expect, test } from 'vitest';
import { reader } from '../support/webhooks.js';

const TEN = '2024-03-01T10:00:00.000Z';
const AT = Date.parse(TEN);

describe('debezium', () => {
  const map = {
    type: '"order"',
    id: 'id',
    orderId: 'id',
    customerId: 'customer_id',
    time: 'placed',
    amount: 'total',
  };
  const readerOf = (more = {}, own = {}) =>
    reader({ envelope: 'debezium', map: { ...map, ...own }, ...more });
  const row = (more = {}) => ({ id: 1, customer_id: 7, placed: AT * 1_000, total: 12.34, ...more });
  const change = (op, before, after, more = {}) => ({
    op,
    before,
    after,
    ts_ms: AT + 500,
    source: {},
    ...more,
  });

  test.each([
    [
      { type: 'bytes', name: 'org.apache.kafka.connect.data.Decimal', parameters: { scale: '2' } },
      'BNI=',
    ],
    [
      { type: 'bytes', name: 'org.apache.kafka.connect.data.Decimal', parameters: { scale: '2' } },
      12.34,
    ],
    [
      { type: 'struct', name: 'io.debezium.data.VariableScaleDecimal' },
      { scale: 2, value: 'BNI=' },
    ],
    [{ type: 'string' }, '12.34'],
  ])('a decimal of the type %j is read from its schema', (type, total) => {
    const schema = { fields: [{ field: 'after', fields: [{ field: 'total', ...type }] }] };
    expect(readerOf()({ schema, payload: change('c', null, row({ total })) })).toMatchObject([
      { type: 'order', id: undefined, customerId: '7', time: TEN, amount: 12.34 },
    ]);
  });

  test('without its schema, a decimal is refused until the mapping gives its scale', () => {
    const message = change('c', null, row({ total: 'BNI=' }));
    expect(readerOf()(message)).toContain('total gives "BNI=", which is not a number');
    expect(readerOf({}, { amount: 'decimal(total, 2)' })(message)).toMatchObject([
      { amount: 12.34 },
    ]);
  });

  test('a column of wall-clock times is read in the configured zone if the mapping says so', () => {
    const read = reader(
      { envelope: 'debezium', map: { ...map, time: 'localTime(placed)' } },
      { timeZone: 'Asia/Tokyo' },
    );
    expect(read(change('c', null, row()))).toMatchObject([{ time: '2024-03-01T01:00:00.000Z' }]);
  });

  test('a snapshot is history, and its last row ends it', () => {
    const read = (snapshot) => readerOf()(change('r', null, row(), { source: { snapshot } }))[0];
    expect(read('true')).toMatchObject({ historic: true, endsHistory: undefined });
    expect(read('last')).toMatchObject({ historic: true, endsHistory: true });
  });

  test('an order is cancelled when its row is deleted, changes hands, or no longer passes', () => {
    const read = readerOf({ when: 'state != "void"' });
    const cancelled = { customerId: '7', orderId: '1', status: 'cancelled' };
    expect(read(change('d', row(), null))).toMatchObject([cancelled]);
    expect(read(change('d', { id: 1, customer_id: 7 }, null))).toMatchObject([cancelled]);
    expect(read(change('u', row(), row({ state: 'void' })))).toMatchObject([cancelled]);
    expect(read(change('u', row(), row({ customer_id: 8 })))).toMatchObject([
      cancelled,
      { customerId: '8', amount: 12.34 },
    ]);
  });

  test.each([
    { id: 1, customer_id: null, placed: null },
    { id: 1, customer_id: 0, placed: 0, total: 0 },
    { id: 1, customer_id: '', placed: '1970-01-01T00:00:00Z' },
  ])('a delete that has only the key cancels the order, whoever has it: %j', (before) => {
    expect(readerOf()(change('d', before, null))).toMatchObject([
      { customerId: undefined, shoalOrderKey: 's/1', status: 'cancelled' },
    ]);
    const byNumber = readerOf({}, { orderId: 'number' });
    expect(byNumber(change('d', before, null))).toContain('REPLICA IDENTITY FULL');
  });

  test('the row of a purchase counts once, and cannot be changed in silence', () => {
    const read = readerOf({ when: 'state == "paid"' }, { type: '"purchase"' });
    const paid = row({ state: 'paid' });
    expect(read(change('u', row(), paid))).toHaveLength(1);
    expect(read(change('u', paid, { ...paid, note: 'gift' }))).toEqual([]);
    expect(read(change('u', paid, { ...paid, total: 1 }))).toContain('Map type to "order"');
    expect(read(change('d', paid, null))).toContain('Map type to "order"');
  });

  test('tombstones and truncations are ignored, and a bare row is refused', () => {
    expect(readerOf()({ schema: null, payload: null })).toEqual([]);
    expect(readerOf()({ op: 't' })).toEqual([]);
    expect(readerOf()(row())).toContain('has no op');
  });
});

describe('cloudevents', () => {
  const read = reader({
    envelope: 'cloudevents',
    when: '$envelope.type == "sold"',
    map: { type: '"purchase"', customerId: 'card', amount: 'total' },
  });
  const event = new CloudEvent({
    id: 'e1',
    source: '/till/1',
    type: 'sold',
    time: TEN,
    data: { card: 'c', total: 4 },
  });
  const wanted = [{ id: 'e1 /till/1', customerId: 'c', time: TEN, amount: 4 }];

  test.each([
    ['HTTP', 'binary', HTTP],
    ['HTTP', 'structured', HTTP],
    ['Kafka', 'binary', Kafka],
    ['Kafka', 'structured', Kafka],
  ])("the SDK's %s message in %s mode is read", (_, mode, binding) => {
    const { headers, body, value = body } = binding[mode](event);
    expect(read(value, headers)).toMatchObject(wanted);
  });

  test('the content type decides the mode, even if the attributes are in headers too', () => {
    const { headers, body } = HTTP.structured(event);
    expect(read(body, { ...HTTP.binary(event).headers, ...headers })).toMatchObject(wanted);
  });

  test('data may be in base64, other types are ignored, and a bare message is refused', () => {
    const { data, ...rest } = event.toJSON();
    expect(read({ ...rest, data_base64: btoa(JSON.stringify(data)) })).toMatchObject(wanted);
    expect(read({ ...rest, type: 'opened' })).toEqual([]);
    expect(read(data)).toContain('no specversion');
  });
});
