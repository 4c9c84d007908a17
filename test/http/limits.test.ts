import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Uploads } from '../../src/http/uploads.js';
import { serveHere, shoppers, TIERS } from '../support/api.js';
import { until } from '../support/shoal.js';
import { wooOrder } from '../support/webhook-bodies.js';
import { signed } from '../support/webhooks.js';

const MIB = 2 ** 20;
const padded = (id, bytes) => JSON.stringify(shoppers(1, id)).padEnd(bytes);
const BUSY = { status: 429, headers: { 'retry-after': '1' } };

test('posts that await a slow commit turn further ones away, and none of those counts', async () => {
  const api = await serveHere();
  const real = api.service.ingest.bind(api.service);
  let commit;
  const committed = new Promise((resolve) => {
    commit = resolve;
  });
  const ingest = vi.spyOn(api.service, 'ingest');
  ingest.mockImplementation((inputs) => committed.then(() => real(inputs)));
  const waiting = [];
  const queue = async (count, bytes) => {
    for (let i = 0; i < count; i++) {
      waiting.push(api.post(padded(`c${waiting.length}-`, bytes)));
      await until(() => ingest.mock.calls.length === waiting.length);
    }
  };
  await queue(2, 32 * MIB);
  // The sender gets the response, and is not cut off in the middle of sending.
  expect(await api.post(padded('large', 32 * MIB))).toMatchObject(BUSY);
  // Small posts have room of their own, which 34 of a million bytes fill.
  await queue(34, 1_000_000);
  expect(await api.post(shoppers(1, 'small'))).toMatchObject(BUSY);
  expect(api.logged).toMatchObject([{ route: '/events', reason: 'backlog' }]);
  expect((await api.get('/metrics')).body).toContain('overload_refusals_total{reason="backlog"} 2');
  expect((await api.get('/segments')).status).toBe(200);
  commit();
  expect(new Set((await Promise.all(waiting)).map(({ status }) => status))).toEqual(new Set([202]));
  expect((await api.get('/segments')).body.customers).toBe(36);
  expect((await api.post(shoppers(1))).status).toBe(202);
});

/** Starts uploads that send `bytes` and never finish. Gives the list of their statuses so far. */
async function stall(api, path, count, bytes) {
  const statuses = [];
  const body = Buffer.alloc(bytes, ' ');
  for (let i = 0; i < count; i++) {
    const sent = request(api.url + path, { method: 'POST', agent: false }).on('error', () => {});
    sent.on('response', ({ statusCode }) => statuses.push(statusCode));
    onTestFinished(() => void sent.destroy());
    await new Promise((resolve) => sent.write(body, resolve));
  }
  return statuses;
}

test('stalled uploads make room for a prompt sender, and their refusal is logged and counted', async () => {
  vi.stubEnv('SHOAL_SOURCE_SHOP_SECRET', 'secret');
  const api = await serveHere({ ...TIERS, sources: { shop: { preset: 'woocommerce' } } });
  const deliver = async (bytes) => {
    const body = JSON.stringify(wooOrder()).padEnd(bytes);
    const headers = { 'x-wc-webhook-signature': signed('secret', body) };
    return (await api.get('/sources/shop', { method: 'POST', body, headers })).status;
  };
  const refusals = async () => {
    const series = /(?<=^shoal_overload_refusals_total.* )\d+/gm;
    return (await api.get('/metrics')).body.match(series).reduce((sum, each) => sum + +each, 0);
  };
  await stall(api, '/sources/shop', 33, MIB);
  expect([await deliver(0), await refusals()]).toEqual([200, 0]);

  // 64 MiB hold at most 63 of these 100 uploads.
  const statuses = await stall(api, '/sources/shop', 67, MIB);
  expect([await deliver(0), await deliver(MIB / 2)]).toEqual([200, 200]);
  // On /events, 96 MiB hold at most two of these three.
  const ofEvents = await stall(api, '/events', 3, 32 * MIB);
  expect((await api.post(shoppers(1))).status).toBe(202);
  await until(async () => (await refusals()) >= 38 && ofEvents.length > 0);
  expect(new Set([...statuses, ...ofEvents])).toEqual(new Set([429]));
  // The rest have been stalled for over a second by now, so they give way even to the largest bodies.
  expect([await deliver(8 * MIB), (await api.post(padded('c', 32 * MIB))).status]).toEqual([
    200, 202,
  ]);

  const logged = api.logged.map(({ route, reason }) => `${route} ${reason}`);
  expect(logged).toContainEqual(expect.stringMatching(/^\/sources\/shop (slow|large)_upload$/));
  expect(logged).toEqual([...new Set(logged)]);
});

test('uploads that are given up leave their room to others', async () => {
  const api = await serveHere();
  const close = vi.spyOn(Uploads.prototype, 'close');
  onTestFinished(() => close.mockRestore());
  for (const hangUp of await Promise.all([1, 2].map(() => api.beginPost(32 * MIB)))) hangUp();
  await until(() => close.mock.calls.length === 2);
  expect((await api.post(padded('c', 32 * MIB))).status).toBe(202);
  expect(api.logged).toEqual([]);
});

test('a body too large, or not gzip as it says, is refused with the reason and leaves no dead letter', async () => {
  const api = await serveHere();
  const large = Buffer.alloc(32 * MIB + 1, '1');
  for (const headers of [{}, { 'transfer-encoding': 'chunked' }]) {
    expect(await api.post(large, headers)).toMatchObject({
      status: 413,
      body: { error: expect.stringContaining('send it in parts') },
    });
  }
  const zipped = gzipSync(JSON.stringify(shoppers(1)));
  const statusOf = async (body, encoding = 'gzip') =>
    (await api.post(body, { 'content-encoding': encoding })).status;
  expect(await statusOf(zipped, 'br')).toBe(415);
  expect(await statusOf(gzipSync(large))).toBe(413);
  expect(await statusOf(Buffer.concat(Array(64).fill(gzipSync(large))))).toBe(413);
  expect(await statusOf(zipped.subarray(0, -9))).toBe(400);
  expect(await statusOf(JSON.stringify(shoppers(1)))).toBe(400);
  const broken = await api.post(large.subarray(0, 8 * MIB), { 'content-encoding': 'gzip' });
  expect(broken.body).toEqual({ error: 'The body is not gzip: incorrect header check' });
  expect((await api.post(large.subarray(0, 8 * MIB), { 'content-encoding': 'br' })).body).toEqual({
    error: 'Send the body uncompressed, or with Content-Encoding: gzip',
  });
  const erase = (body) => {
    const headers = { 'content-type': 'application/json', 'content-length': body.length };
    return api.get('/customers/ann', { method: 'DELETE', body, headers });
  };
  expect([(await erase('')).status, (await erase(' '.repeat(2_000))).status]).toEqual([204, 413]);
  expect(await api.get('/dead-letters')).toMatchObject({ status: 200, body: '' });
});

test('gzipped events are taken, in one member or in several', async () => {
  const api = await serveHere();
  const lines = shoppers(20_000).map((event) => `${JSON.stringify(event)}\n`);
  const halves = [lines.slice(0, 9_000), lines.slice(9_000)].map((half) =>
    gzipSync(half.join(''), { level: 0 }),
  );
  const { status, body } = await api.post(Buffer.concat(halves), { 'content-encoding': 'gzip' });
  expect([status, body]).toEqual([202, { accepted: 20_000, rejected: [] }]);
  const withTrailingZeros = Buffer.concat([gzipSync(lines[0]), Buffer.alloc(200_000)]);
  for (const [sent, encoding] of [
    [withTrailingZeros, 'gzip'],
    [gzipSync(lines[0]), 'X-GZIP'],
    [lines[0], 'identity'],
  ]) {
    expect((await api.post(sent, { 'content-encoding': encoding })).status, encoding).toBe(202);
  }
});
