// The vendors' own packages are the senders, or say which signatures they would take.
import '@shopify/shopify-api/adapters/node';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Analytics } from '@segment/analytics-node';
import { ApiVersion, LogSeverity, shopifyApi } from '@shopify/shopify-api';
import { WebhooksHelper } from 'square';
import Stripe from 'stripe';
import { afterEach, expect, test, vi } from 'vitest';
import { Api, bearer, serveHere, TIERS } from '../support/api.js';
import { configFile, launch, run, serve, tempFile } from '../support/shoal.js';
import * as made from '../support/webhook-bodies.js';
import { signed } from '../support/webhooks.js';

const { receipt, STREET, shopifyOrder, TILL } = made;
const SECRET = 'whsec_7d1f';
const SQUARE_URL = 'https://shop.example/sources/s';

afterEach(() => vi.unstubAllEnvs());

async function serveSource(spec, tokens = { full: 'full', send: 'send' }, secret = SECRET) {
  vi.stubEnv('SHOAL_SOURCE_S_SECRET', secret);
  const api = await serveHere({ ...TIERS, sources: { s: spec } }, tokens);
  const full = { headers: bearer('full') };
  return Object.assign(api, {
    deliver: (body, headers, path = '/sources/s') =>
      api.get(path, { method: 'POST', body, headers }),
    features: async (id) =>
      (await api.get(`/customers/${encodeURIComponent(id)}`, full)).body.features,
    letters: async () => (await api.get('/dead-letters', full)).body,
  });
}

const shopifyHeaders = (body, topic = 'orders/updated', secret = SECRET) => ({
  'x-shopify-topic': topic,
  'x-shopify-hmac-sha256': signed(secret, body),
  'x-shopify-api-version': '2025-10',
  'x-shopify-shop-domain': 'shop.myshopify.com',
  'x-shopify-webhook-id': 'w1',
});

async function shopifySigns(rawBody, secret) {
  const headers = shopifyHeaders(rawBody, 'orders/create', secret);
  const { webhooks } = shopifyApi({
    ...{ apiKey: 'k', apiSecretKey: secret, hostName: 'shop.example', isEmbeddedApp: false },
    ...{ apiVersion: ApiVersion.October25, logger: { level: LogSeverity.Error } },
  });
  const rawRequest = { headers, method: 'POST', url: '/' };
  expect(await webhooks.validate({ rawBody, rawRequest })).toMatchObject({ valid: true });
  return headers;
}

async function squareSigns(requestBody, signatureKey) {
  const signatureHeader = signed(signatureKey, SQUARE_URL + requestBody);
  const claim = { requestBody, signatureHeader, signatureKey, notificationUrl: SQUARE_URL };
  expect(await WebhooksHelper.verifySignature(claim)).toBe(true);
  return { 'x-square-hmacsha256-signature': signatureHeader };
}

const stripeSigns = (payload, secret, timestamp) => ({
  'stripe-signature': Stripe.webhooks.generateTestHeaderString({ payload, secret, timestamp }),
});
const wooSigns = (body, secret) => ({ 'x-wc-webhook-signature': signed(secret, body) });

test.each([
  ['shopify', shopifyOrder(), shopifySigns, 'ann@example.com', 95],
  ['woocommerce', made.wooOrder(), wooSigns, 'bob@example.com', 29.35],
  ['stripe', made.stripeEvent(), stripeSigns, 'cus_1', 20],
  ['square', made.squareEvent(), squareSigns, 'SQ1', 11.5],
])(
  '%s: only its very bytes, rightly signed, count, and count once',
  async (preset, message, sign, id, monetary) => {
    const api = await serveSource({ preset, url: SQUARE_URL });
    const body = `${JSON.stringify({ ...message, note: 'Größe' }, null, 1)}\n`;
    const headers = await sign(body, SECRET);
    const wrong = [
      [body, {}],
      [body, bearer('full')],
      [body, await sign(body, 'another')],
      [body.trim(), headers],
    ];
    for (const request of wrong) expect((await api.deliver(...request)).status).toBe(401);
    expect([await api.features(id), await api.letters()]).toEqual([undefined, '']);
    for (const host of ['127.0.0.1', 'shop.example']) {
      const answer = await api.deliver(body, { ...headers, host });
      expect([answer.status, answer.body]).toEqual([
        200,
        { accepted: 1, ignored: 0, rejected: [] },
      ]);
    }
    expect(await api.features(id)).toMatchObject({ frequency: 1, monetary });
    const { body: metrics } = await api.get('/metrics', { headers: bearer('full') });
    expect(metrics).toContain('shoal_source_messages_total{source="s",outcome="taken"} 2');
    expect(metrics).toContain('shoal_source_denied_total{source="s"} 4');
    expect(JSON.stringify(api.logged)).not.toContain(SECRET);
  },
);

test("stripe's signature is good for five minutes, and may stand beside an older secret's", async () => {
  const api = await serveSource({ preset: 'stripe' });
  const body = JSON.stringify(made.stripeEvent());
  const aged = (seconds) => stripeSigns(body, SECRET, Math.floor(Date.now() / 1000) - seconds);
  const rolled = { 'stripe-signature': aged(0)['stripe-signature'].replace('v1=', 'v1=00,v1=') };
  const answers = await Promise.all(
    [aged(200), aged(400), aged(-400), rolled].map((each) => api.deliver(body, each)),
  );
  expect(answers.map(({ status }) => status)).toEqual([200, 401, 401, 200]);
});

test("woocommerce's unsigned ping gets 200, and an order that is paid within its second counts", async () => {
  const api = await serveSource({ preset: 'woocommerce' });
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  expect((await api.deliver('webhook_id=12', form)).status).toBe(200);
  for (const status of ['processing', 'pending']) {
    const body = JSON.stringify(made.wooOrder({ status }));
    await api.deliver(body, wooSigns(body, SECRET));
  }
  expect([(await api.features('bob@example.com')).frequency, await api.letters()]).toEqual([1, '']);
});

test("shopify's updates count in any order, and a redaction takes the dead letters too", async () => {
  const api = await serveSource({ preset: 'shopify' });
  const send = async (message, topic) => {
    const body = JSON.stringify(message);
    return (await api.deliver(body, shopifyHeaders(body, topic))).body;
  };
  await send(
    shopifyOrder({ updated_at: '2024-03-05T00:00:00Z', refunds: [made.shopifyRefund('20.00')] }),
  );
  await send(shopifyOrder(), 'orders/create');
  expect(await send({ order_id: 5_001 }, 'refunds/create')).toMatchObject({ ignored: 1 });
  expect((await send(shopifyOrder({ total_price: null }))).rejected).toEqual([
    { index: 0, reason: 'source s: amount: the message has no total_price' },
  ]);
  expect(await api.features('ann@example.com')).toMatchObject({ frequency: 1, monetary: 75 });
  expect(await api.letters()).not.toBe('');
  await send(
    { customer: { id: 7_001, email: 'ann@example.com' }, orders_to_redact: [] },
    'customers/redact',
  );
  expect([await api.features('ann@example.com'), await api.letters()]).toEqual([undefined, '']);
});

test.each(['', '/sources/s'])(
  "Segment's library for Node works by changing its host to %j",
  async (path) => {
    const api = await serveSource({ preset: 'segment' });
    const analytics = new Analytics({ writeKey: SECRET, host: api.url + path });
    const errors = [];
    analytics.on('error', (error) => errors.push(error));
    const completed = (order_id, total) => ({
      event: 'Order Completed',
      properties: { order_id, total },
    });
    analytics.track({ anonymousId: 'b1', ...completed(1, 30) });
    analytics.page({ anonymousId: 'b1', name: 'Home' });
    analytics.identify({ userId: 'ann', anonymousId: 'b1', traits: { plan: 'gold' } });
    analytics.track({ userId: 'ann', ...completed(2, 12) });
    analytics.track({
      userId: 'ann',
      event: 'Order Refunded',
      properties: { order_id: 2, total: 2 },
    });
    await analytics.closeAndFlush();
    expect([errors, await api.letters()]).toEqual([[], '']);
    expect(await api.features('b1')).toMatchObject({ frequency: 2, monetary: 40 });
  },
);

test("Segment's other libraries: gzip, a key in the body, other paths; no letter holds the key", async () => {
  const api = await serveSource({ preset: 'segment' });
  const order = (order_id, total = 1) => ({
    userId: 'ann',
    event: 'Order Completed',
    properties: { order_id, total },
  });
  const batch = (...calls) => ({ batch: calls.map((call) => ({ type: 'track', ...call })) });
  const basic = (key) => ({ authorization: `Basic ${btoa(`${key}:`)}` });
  const answers = [
    await api.deliver(
      gzipSync(JSON.stringify(batch(order(1)))),
      { ...basic(SECRET), 'content-encoding': 'gzip' },
      '/sources/s/v1/batch',
    ),
    await api.deliver(
      { ...batch(order(2), order(3, 'much')), writeKey: SECRET },
      {},
      '/sources/s/v1/import/',
    ),
    await api.deliver({ ...order(4), writeKey: SECRET }, {}, '/sources/s/v1/track'),
    await api.deliver({ ...order(5, 'much'), writeKey: SECRET }, {}, '/sources/s/v1/t'),
    await api.deliver(batch(order(6)), basic('another'), '/v1/batch'),
  ];
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200, 401]);
  expect((await api.features('ann')).frequency).toBe(3);
  const kept = (await api.letters())
    .trim()
    .split('\n')
    .map((line) => atob(JSON.parse(line).value));
  expect(kept.map((text) => JSON.parse(text).properties.order_id)).toEqual([3, 5]);
  expect(kept.join()).not.toContain(SECRET);
});

test('a mapped source takes its secret or a token, and the send token may not erase by it', async () => {
  const spec = { map: { type: 'kind', customerId: 'who', time: '$received' } };
  const [erase, view] = ['erase', 'view'].map((kind) => ({ kind, who: 'ann' }));
  const api = await serveSource(spec);
  const outcome = async (to, message, token) => {
    const { status, body } = await to.deliver(message, token && bearer(token));
    return status === 200 ? body.accepted : status;
  };
  expect([await outcome(api, view), await outcome(api, view, 'wrong')]).toEqual([401, 401]);
  const tokens = [SECRET, 'full', 'send'];
  expect(await Promise.all(tokens.map((token) => outcome(api, view, token)))).toEqual([1, 1, 1]);
  expect(await Promise.all(tokens.map((token) => outcome(api, erase, token)))).toEqual([1, 1, 0]);
  expect(await api.letters()).toBe('');
  const withoutSecret = await serveSource(spec, undefined, '');
  expect([await outcome(withoutSecret, view), await outcome(withoutSecret, view, 'send')]).toEqual([
    401, 1,
  ]);
});

test('a message that cannot be read is kept, and counts once when it is resent to a mended mapping', async () => {
  const { id: _, ...map } = TILL.map;
  const broken = await serve({
    config: { sources: { till: { map: { ...map, time: 'closed' } } } },
  });
  const post = (shoal, body) => new Api(shoal.url).get('/sources/till', { method: 'POST', body });
  expect((await post(broken, [receipt(1, 'ann'), receipt(2, 'ann')])).body.rejected).toHaveLength(
    2,
  );
  const listed = await run('dead-letters', '--url', broken.url);
  expect(listed.stdout).toMatch(/^ +2 .*source till: time: the message has no closed /);
  expect((await run('dead-letters', '--url', broken.url, '--resend')).stdout).toContain(
    '2 refused again',
  );
  await broken.stop();

  const mended = await serve({ data: broken.data, config: { sources: { till: { map } } } });
  const resent = await run('dead-letters', '--url', mended.url, '--source', 'till', '--resend');
  expect(resent.stdout).toBe('4 sent again\n');
  expect((await mended.customer('ann')).features.monetary).toBe(40);

  await post(mended, receipt(3, 'bob', { note: 'only-in-this-message' }));
  await mended.stop();
  const folder = join(mended.data, 'state');
  const stored = readdirSync(folder)
    .map((name) => readFileSync(join(folder, name), 'latin1'))
    .join();
  expect([stored.includes('bob'), stored.includes('only-in-this')]).toEqual([true, false]);
});

test.each([
  [{ preset: 'shopify' }, {}, 'Set SHOAL_SOURCE_MY_SHOP_SECRET'],
  [{ preset: 'square' }, { SHOAL_SOURCE_MY_SHOP_SECRET: 'x' }, 'Set sources.my-shop.url'],
])('serve does not start with %j and the variables %j', async (spec, env, message) => {
  const { status, stderr } = await launch({ config: { sources: { 'my-shop': spec } }, env }).exited;
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('inspect prints the events of saved messages, and says why others give none', async () => {
  const config = configFile({ sources: { till: TILL } });
  const inspect = (text) =>
    run('inspect', '--config', config, '--source', 'till', tempFile('saved.json', text));
  const lines = [receipt(1, 'ann'), receipt(2, 'ann', { state: 'open' })].map((each) =>
    JSON.stringify(each),
  );
  const good = await inspect(lines.join('\n'));
  expect(JSON.parse(good.stdout)).toMatchObject({
    id: '1',
    time: '2024-03-01T10:00:00.000Z',
    lines: [{ amount: 11.98 }, {}],
  });
  expect([good.status, good.stderr]).toEqual([0, '1 taken, 1 ignored, 0 refused.\n']);
  expect(good.stdout).not.toContain(STREET);
  const bad = await inspect(JSON.stringify(receipt(1, 'ann', { closedAt: null }), null, 2));
  expect([bad.status, bad.stderr]).toEqual([
    1,
    expect.stringContaining('message 1: source till: time: the message has no closedAt'),
  ]);
});
