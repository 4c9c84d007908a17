import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { serveHere, shoppers } from '../support/api.js';
import { until } from '../support/shoal.js';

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
  // It hears why: it is not cut off in the middle of sending.
  expect(await api.post(padded('large', 32 * MIB))).toMatchObject(BUSY);
  // Small posts have room of their own, which 34 of a million bytes fill.
  await queue(34, 1_000_000);
  expect(await api.post(shoppers(1, 'small'))).toMatchObject(BUSY);
  expect((await api.get('/segments')).status).toBe(200);
  commit();
  expect(new Set((await Promise.all(waiting)).map(({ status }) => status))).toEqual(new Set([202]));
  expect((await api.get('/segments')).body.customers).toBe(36);
  expect((await api.post(shoppers(1))).status).toBe(202);
});

test('uploads that are given up leave their room to others', async () => {
  const api = await serveHere();
  const hangUps = await Promise.all([1, 2].map(() => api.beginPost(32 * MIB)));
  await until(async () => (await api.post(padded('c', 2 * MIB))).status === 429);
  for (const hangUp of hangUps) hangUp();
  await until(async () => (await api.post(padded('c', 2 * MIB))).status === 202);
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
