// Stand-ins that answer as the sources of other registries say that they do.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { parseConfig } from '../../../src/config/load-config.js';
import { registryOf } from '../../../src/runtime/kafka/credentials.js';
import { CLIENT_SECRET, startIdentityProvider } from '../../support/identity-provider.js';
import { tempFile } from '../../support/shoal.js';

afterEach(() => vi.unstubAllEnvs());

const failure = (status, code = status) => [status, { error_code: code, message: 'No' }];
const SCHEMA = { schema: '"int"' };
const REFERRING = { ...SCHEMA, references: [{ name: 'a', subject: 'a', version: 1 }] };

/** `routes` holds an answer by the start of its path. */
async function registryWith(routes, kafka = {}) {
  const requests = [];
  const server = createServer(({ url, headers }, response) => {
    requests.push(headers);
    const [, [status, body] = failure(404)] =
      Object.entries(routes).find(([path]) => decodeURIComponent(url).startsWith(path)) ?? [];
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close());
  const registry = `http://127.0.0.1:${server.address().port}`;
  return Object.assign(registryOf(parseConfig({ kafka: { registry, ...kafka } }).kafka), {
    requests,
  });
}

test.each([
  ['an unknown id', { '/schemas': failure(404, 40403) }, 'has no schema 7'],
  [
    'an unknown id, on Redpanda with ACLs',
    { '/schemas': failure(403), '/subjects': [200, []] },
    'does not give schema 7',
  ],
  [
    'a missing reference',
    { '/schemas': [200, REFERRING], '/subjects/a': failure(404, 40401), '/subjects': [200, []] },
    'does not give a schema that schema 7 refers to',
  ],
])('%s is a bad message', async (_, routes, reason) => {
  expect(await (await registryWith(routes)).lookUp(7, 't-value')).toContain(reason);
});

test.each([
  ['a wrong login', { '/': failure(401) }, 'refused a request with no login'],
  ['a login with no rights at all', { '/': failure(403) }, 'refused a request with no login'],
  ['a wrong address', {}, 'does not answer'],
  ['an outage', { '/schemas': failure(500), '/subjects': [200, []] }, 'does not answer'],
])('%s is waited out', async (_, routes, reason) => {
  const error = await (await registryWith(routes)).lookUp(7, 't-value').catch((thrown) => thrown);
  expect([error.constructor, error.message]).toEqual([Error, expect.stringContaining(reason)]);
});

test("a schema is found in its subject's context, with its references, or else under no subject", async () => {
  const registry = await registryWith({
    '/schemas/ids/7?subject=t-value': [200, { ...REFERRING, subject: ':.eu:t-value' }],
    '/subjects/:.eu:a/versions/1': [200, { ...REFERRING, subject: ':.eu:a' }],
    '/schemas/ids/8?subject=t-value': failure(404, 40403),
    '/schemas/ids/8': [200, SCHEMA],
  });
  expect(await registry.lookUp(7, 't-value')).toMatchObject([
    { subject: ':.eu:a' },
    { subject: ':.eu:t-value' },
  ]);
  expect(await registry.lookUp(8, 't-value')).toEqual([SCHEMA]);
});

test('a bearer token is read anew from its file, or got by OAuth', async () => {
  const routes = { '/': [200, SCHEMA] };
  const registryTokenFile = tempFile('token', 'first\n');
  const registry = await registryWith(routes, {
    registryTokenFile,
    registryHeaders: { 'target-sr-cluster': 'lsrc-1' },
  });
  await registry.lookUp(1);
  writeFileSync(registryTokenFile, 'second');
  await registry.lookUp(2);
  expect(registry.requests).toMatchObject(
    ['first', 'second'].map((token) => ({
      authorization: `Bearer ${token}`,
      'target-sr-cluster': 'lsrc-1',
    })),
  );

  const { tokenUrl, stop } = await startIdentityProvider();
  onTestFinished(stop);
  vi.stubEnv('SHOAL_KAFKA_REGISTRY_OAUTH_CLIENT_SECRET', CLIENT_SECRET);
  const byOauth = await registryWith(routes, { registryOauth: { tokenUrl, clientId: 'shoal' } });
  await byOauth.lookUp(1);
  expect(byOauth.requests[0].authorization).toMatch(/^Bearer eyJ/);
});
