import { expect, test, vi } from 'vitest';
import { isLoopback } from '../../src/http/access.js';
import { advertisedUrlOf } from '../../src/http/advertised-url.js';
import { serverTokens, TOKEN_VARIABLES } from '../../src/http/tokens.js';
import { Api, bearer, NOON, serveHere, shoppers, TIERS } from '../support/api.js';
import { serveProcess, tempFile } from '../support/shoal.js';

const TOKENS = {
  full: 'owner-8c1f',
  campaign: 'marketer-5e2d',
  read: 'analyst-41be',
  send: 'till-77d0',
  metrics: 'scraper-09aa',
};
const GUARDED = [
  'GET /customers',
  'GET /customers/c0',
  'GET /customers/c0/reasons',
  'GET /segments',
  'GET /segments/tier/Big/customers',
  'GET /transitions',
  'GET /dead-letters',
  'GET /page/data',
  'GET /metrics',
  'DELETE /customers/c1',
];
const OPEN = ['GET /', 'GET /openapi.json', 'GET /healthz', 'GET /readyz'];

/** The distinct statuses of these routes. */
async function statuses(api, routes, headers) {
  const seen = new Set();
  for (const [method, path] of routes.map((route) => route.split(' '))) {
    const body = method === 'POST' ? shoppers(3) : undefined;
    const response = await api.open(path, { method, headers, body });
    seen.add(response.destroy().statusCode);
  }
  return [...seen];
}

/** For every route: its status when it is allowed, and the tokens that may use it. */
const [MARKETERS, READERS, SENDERS] = [
  ['full', 'campaign'],
  ['full', 'campaign', 'read'],
  ['full', 'send'],
];
const EVERYONE = [...Object.keys(TOKENS), 'none'];
const RULES = {
  'POST /events': [202, SENDERS],
  'POST /sources/open': [200, SENDERS],
  'POST /sources/keyed': [200, SENDERS],
  'POST /sources/tracker/v1/{call}': [200, []],
  'POST /sources/tracker': [200, []],
  'POST /v1/{call}': [200, []],
  'GET /customers': [200, READERS],
  'GET /customers/{id}': [200, READERS],
  'GET /customers/{id}/reasons': [200, READERS],
  'GET /customers/{id}/sales': [200, READERS],
  'GET /customers/{id}/recommendations': [200, READERS],
  'GET /customers/{id}/data': [200, READERS],
  'GET /customers/{id}/audiences': [200, READERS],
  'GET /customers/{id}/offers': [200, READERS],
  'GET /imports': [200, READERS],
  'GET /imports/rows': [400, SENDERS],
  'POST /undo': [400, ['full']],
  'GET /segments': [200, READERS],
  'GET /segments/{segmentation}/{name}/customers': [200, READERS],
  'GET /audiences': [200, READERS],
  'GET /audiences/preview': [400, READERS],
  'GET /audiences/{name}': [200, READERS],
  'PUT /audiences/{name}': [409, MARKETERS],
  'DELETE /audiences/{name}': [409, MARKETERS],
  'GET /audiences/{name}/customers': [200, READERS],
  'GET /audiences/{name}/undelivered': [200, READERS],
  'GET /transitions': [200, READERS],
  'GET /dead-letters': [200, READERS],
  'GET /page/data': [200, READERS],
  'GET /page/vocabulary': [200, READERS],
  'GET /page/campaign-rules': [200, READERS],
  'GET /page/customer': [400, READERS],
  'GET /page/customer/sales': [400, READERS],
  'GET /page/customer/data': [400, READERS],
  'POST /page/upload': [400, SENDERS],
  'GET /movement/{segmentation}/customers': [200, READERS],
  'GET /metrics': [200, [...READERS, 'metrics']],
  'POST /segments/{segmentation}/adopt': [409, MARKETERS],
  'POST /backup': [200, ['full']],
  'POST /closure': [409, ['full']],
  'GET /destinations': [200, READERS],
  'GET /destinations/{name}/undelivered': [404, READERS],
  'POST /destinations/{name}/resend': [404, ['full']],
  'POST /audiences/{name}/resend': [409, ['full']],
  'POST /dead-letters/resend': [400, ['full']],
  'DELETE /customers/{id}': [204, ['full']],
  ...Object.fromEntries(OPEN.map((route) => [route, [200, EVERYONE]])),
};

test('each route admits exactly the tokens that may use it, and no token is ever logged', async () => {
  const env = {
    SHOAL_TOKEN_FILE: tempFile('token', `${TOKENS.full}\n`),
    SHOAL_READ_TOKEN_FILE: tempFile('token', TOKENS.read),
    SHOAL_CAMPAIGN_TOKEN: TOKENS.campaign,
    SHOAL_SEND_TOKEN: TOKENS.send,
    SHOAL_METRICS_TOKEN: TOKENS.metrics,
    SHOAL_SOURCE_KEYED_SECRET: 'secret',
    SHOAL_SOURCE_TRACKER_SECRET: 'write-key',
    SHOAL_LOG_LEVEL: 'debug',
  };
  const mapped = { when: false, map: { type: 'kind', time: 'at' } };
  const sources = { open: mapped, keyed: mapped, tracker: { preset: 'segment' } };
  const audiences = { buyers: { when: 'frequency > 0' } };
  const shoal = await serveProcess({ env, config: { ...TIERS, sources, audiences } });
  const api = new Api(shoal.url);
  const { paths } = (await api.get('/openapi.json')).body;
  const documented = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const listed = Object.keys(RULES).filter((route) => !route.includes(' /page/'));
  expect(listed.sort()).toEqual(documented.sort());

  for (const [route, [status, allowed]] of Object.entries(RULES)) {
    const name = route.includes('/audiences') ? 'buyers' : 'Big';
    const values = { id: 'c0', segmentation: 'tier', name, call: 'batch' };
    const request = route.replace(/{(\w+)}/g, (_, key) => values[key]);
    // A source with its own secret answers 401 to whatever is not that secret or a sender's token.
    const hasSecret = /keyed|tracker|v1/.test(route);
    for (const role of EVERYONE) {
      const refusal = role === 'none' || hasSecret ? 401 : 403;
      const headers = role === 'none' ? {} : bearer(TOKENS[role]);
      expect(await statuses(api, [request], headers), `${route} as ${role}`).toEqual([
        allowed.includes(role) ? status : refusal,
      ]);
    }
  }

  for (const wrong of [bearer(''), bearer(`${TOKENS.full}x`), { authorization: TOKENS.full }]) {
    expect(await statuses(api, [...GUARDED, 'POST /events'], wrong)).toEqual([401]);
  }
  expect((await api.get(`/segments?token=${TOKENS.full}`)).headers['www-authenticate']).toBe(
    'Bearer',
  );
  expect(
    await statuses(api, ['GET /segments'], { authorization: `bearer ${TOKENS.full}` }),
  ).toEqual([200]);
  expect(await statuses(api, ['GET /nowhere'], bearer(TOKENS.read))).toEqual([404]);

  const metrics = (await api.get('/metrics', { headers: bearer(TOKENS.metrics) })).body;
  const { stdout, stderr } = await shoal.stop();
  for (const token of Object.values(TOKENS)) expect(stdout + stderr + metrics).not.toContain(token);
});

test('the token that sends cannot erase by an event, however it is spelt', async () => {
  const api = await serveHere(TIERS, TOKENS);
  const [till, reader] = [TOKENS.send, TOKENS.full].map((token) => new Api(api.url, bearer(token)));
  const lines = [
    JSON.stringify(shoppers(1, 'eraser')[0]),
    ...['"erase"', '"\\u0065rase"', '"view","type":"erase"', '"nap"'].map(
      (type) => `{"type":${type},"customerId":"eraser0","time":"${NOON}"}`,
    ),
  ];
  expect((await till.post(lines.join('\n'))).body).toEqual({
    accepted: 1,
    rejected: [
      ...[1, 2, 3].map((index) => ({ index, reason: 'this token may not erase' })),
      { index: 4, reason: expect.stringContaining('type must be') },
    ],
  });
  expect((await till.post(lines[1])).status).toBe(400);
  expect((await reader.get('/customers/eraser0')).status).toBe(200);
  expect((await reader.get('/dead-letters')).body.trim().split('\n')).toHaveLength(1);
  await reader.post(lines[2]);
  expect((await reader.get('/customers/eraser0')).status).toBe(404);
});

test('without a token, another site can neither read nor post', async () => {
  const api = await serveHere();
  const routes = [...GUARDED, 'POST /events'];
  for (const headers of [
    { origin: 'https://shop.example' },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { host: 'shop.example', 'sec-fetch-site': 'same-origin' },
    { host: '127.0.0.1.shop.example' },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'script' },
    { 'sec-fetch-site': 'same-site', 'sec-fetch-dest': 'iframe' },
  ]) {
    expect(await statuses(api, routes, headers), JSON.stringify(headers)).toEqual([403]);
  }
  expect((await api.get('/segments')).body.customers).toBe(0);
  expect(await statuses(api, ['GET /'], { host: 'shop.example' })).toEqual([403]);
  for (const headers of [
    { origin: api.url },
    { host: 'localhost:7420', origin: 'http://localhost:7420' },
    { host: '[::1]:7420' },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' },
  ]) {
    expect(await statuses(api, ['GET /', 'GET /segments'], headers)).toEqual([200]);
  }
});

test('with a token any host name will do, and /metrics needs a token under every one', async () => {
  const api = await serveHere(TIERS, TOKENS);
  const host = 'shoal.shop.example';
  for (const name of [
    host,
    'localhost',
    'shoal:7420',
    '10.0.0.7:7420',
    '[fd00::7]:7420',
    'shoal.shop.svc.cluster.local',
  ]) {
    expect(await statuses(api, OPEN, { host: name })).toEqual([200]);
    expect(await statuses(api, ['GET /metrics', 'HEAD /metrics'], { host: name })).toEqual([401]);
    expect(
      await statuses(api, ['GET /metrics'], { host: name, ...bearer(TOKENS.metrics) }),
    ).toEqual([200]);
  }

  const page = { origin: `https://${host}`, ...bearer(TOKENS.full) };
  expect(await statuses(api, ['POST /events'], { ...page, host })).toEqual([202]);
  expect(
    await statuses(api, ['POST /events'], { ...page, 'sec-fetch-site': 'same-origin' }),
  ).toEqual([202]);
  expect(await statuses(api, ['POST /events'], page)).toEqual([403]);
});

test('every answer, even a refusal, forbids framing, sniffing, caching and sharing', async () => {
  const api = await serveHere();
  for (const [path, options] of [
    ['/'],
    ['/segments'],
    ['/customers?format=csv'],
    ['/transitions'],
    ['/<script>'],
    ['/customers/%zz'],
    ['/events', { method: 'OPTIONS', headers: { origin: 'https://shop.example' } }],
  ]) {
    const { headers } = (await api.open(path, options)).destroy();
    expect(headers, path).toMatchObject({
      'content-security-policy': expect.stringMatching(
        /default-src 'none'.*frame-ancestors 'none'/,
      ),
      'x-content-type-options': 'nosniff',
      'cross-origin-resource-policy': 'same-origin',
      'cache-control': 'no-store',
    });
    expect(headers['access-control-allow-origin']).toBeUndefined();
  }
});

test('a failure tells the client nothing of the machine, and the log nothing of the customer', async () => {
  const api = await serveHere();
  vi.spyOn(api.service, 'customer').mockRejectedValue(new Error('/var/lib/shoal is damaged'));
  const { status, body } = await api.get('/customers/zelda');
  expect([status, body.error]).toEqual([500, expect.not.stringContaining('/var/lib')]);
  expect(api.logged).toMatchObject([{ route: '/customers/:id' }]);
  expect(JSON.stringify(api.logged)).not.toContain('zelda');
});

test.each([
  [{ SHOAL_SEND_TOKEN: 'sesame' }, 'set SHOAL_TOKEN too'],
  [{ SHOAL_TOKEN: 'sesame', SHOAL_SEND_TOKEN: 'sesame' }, 'to another secret'],
  [{ SHOAL_READ_TOKEN: 'sesame' }, 'set SHOAL_TOKEN too'],
  [{ SHOAL_METRICS_TOKEN: 'sesame' }, 'set SHOAL_TOKEN too'],
  [
    { SHOAL_TOKEN: 'x', SHOAL_READ_TOKEN: 'sesame', SHOAL_METRICS_TOKEN: 'sesame' },
    'SHOAL_METRICS_TOKEN equals SHOAL_READ_TOKEN',
  ],
  [{ SHOAL_TOKEN: 'open sesame' }, 'SHOAL_TOKEN must fit in a header'],
  [{ SHOAL_TOKEN_FILE: 'sesame' }, 'Cannot read the file'],
])('the tokens %j are refused, and not repeated', (env, message) => {
  for (const name of [...Object.values(TOKEN_VARIABLES), 'SHOAL_TOKEN_FILE'])
    vi.stubEnv(name, env[name]);
  try {
    expect(serverTokens).toThrow(message);
    expect(serverTokens).not.toThrow('sesame');
  } finally {
    vi.unstubAllEnvs();
  }
});

test('only what is surely this machine counts as loopback', () => {
  expect(['localhost', '127.0.0.1', '127.8.0.1', '::1'].filter(isLoopback)).toHaveLength(4);
  expect(
    ['0.0.0.0', '::', '10.0.0.1', '127.0.0.999', '127.shop.example'].filter(isLoopback),
  ).toEqual([]);
});

test('an instance that listens everywhere advertises an address that others can reach', () => {
  const lo = [{ family: 'IPv4', address: '127.0.0.1', internal: true }];
  const v6 = [
    { family: 'IPv6', address: 'fe80::1', internal: false },
    { family: 'IPv6', address: 'fd00::7', internal: false },
  ];
  const eth0 = [...v6, { family: 'IPv4', address: '10.0.0.7', internal: false }];
  expect(advertisedUrlOf('http://0.0.0.0:7420', () => ({ lo, eth0 }))).toBe('http://10.0.0.7:7420');
  expect(advertisedUrlOf('http://[::]:7420', () => ({ lo, v6 }))).toBe('http://[fd00::7]:7420');
  expect(advertisedUrlOf('http://0.0.0.0:7420', () => ({ lo, v6 }))).toBe('http://127.0.0.1:7420');
  expect(advertisedUrlOf('http://127.0.0.1:7421', () => ({ lo, eth0 }))).toBe(
    'http://127.0.0.1:7421',
  );
});
