import { expect, test } from 'vitest';
import { purchase } from '../support/sales.js';
import { launch, serve } from '../support/shoal.js';

const sale = purchase('ann', '2024-03-01T10:00Z');

test('events are taken singly, as an array or as JSON Lines, and a later GET sees them', async () => {
  const shoal = await serve();
  expect(await shoal.post(sale)).toMatchObject({
    status: 202,
    body: { accepted: 1, rejected: [] },
  });
  expect(
    (await shoal.post([sale, { type: 'nap' }, { ...sale, customerId: undefined }])).body,
  ).toEqual({
    accepted: 2,
    rejected: [{ index: 1, reason: expect.stringContaining('type must be') }],
  });
  const body = `${JSON.stringify(sale)}\n${JSON.stringify(sale)}\n`;
  for (const type of [
    'application/json',
    'application/x-ndjson',
    'application/x-www-form-urlencoded',
  ]) {
    expect(
      (await shoal.get('/events', { method: 'POST', body, headers: { 'content-type': type } })).body
        .accepted,
    ).toBe(2);
  }
  expect(await shoal.customer('ann')).toEqual({
    customerId: 'ann',
    asOf: '2024-03-01',
    features: { recencyDays: 0, frequency: 1, monetary: 80, items: 8, lines: 8 },
    segments: {},
    scores: null,
    predictions: { spend: null, buyProbability: null, expense: null },
  });
  expect((await shoal.get('/segments')).body).toEqual({
    asOf: '2024-03-01',
    customers: 1,
    currency: null,
    // They follow with the next sweep.
    totals: expect.any(Object),
    loading: false,
    gap: null,
    segmentations: {},
  });
  expect(await shoal.metric('shoal_events_total', 'outcome="applied"')).toBe(8);
  expect(await shoal.metric('shoal_dead_letters_total')).toBe(1);
  expect((await shoal.get('/healthz')).status).toBe(200);
});

test('a body with nothing usable is 400, one too large is 413, and a stranger is 404', async () => {
  const shoal = await serve();
  for (const body of ['', '[]', '{"type":', '[1,2]'])
    expect((await shoal.post(body)).status).toBe(400);
  expect((await shoal.post('1\n'.repeat(200_001))).status).toBe(413);
  expect((await shoal.post(Buffer.alloc(33 * 2 ** 20, ' '))).status).toBe(413);
  expect((await shoal.get('/customers/nobody')).status).toBe(404);
  expect((await shoal.post(sale)).status).toBe(202);
});

test('any id can be looked up and erased', async () => {
  const shoal = await serve();
  for (const id of ['__proto__', 'a/b?c#d%', 'ünï 😀', 'x'.repeat(256)]) {
    await shoal.post({ ...sale, customerId: id });
    expect((await shoal.customer(id)).customerId).toBe(id);
    expect(
      (await shoal.get(`/customers/${encodeURIComponent(id)}`, { method: 'DELETE' })).status,
    ).toBe(204);
    expect(await shoal.customer(id)).toBeUndefined();
  }
});

test('any address but loopback needs a token', async () => {
  expect(await launch({ args: ['--host', '::ffff:127.0.0.1'] }).exited).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('SHOAL_TOKEN'),
  });
});

test('a port that is taken is a clear error', async () => {
  const { port } = new URL((await serve()).url);
  expect(await launch({ args: ['--port', port] }).exited).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Pass another --port'),
  });
});
