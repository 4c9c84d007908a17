import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, test, vi } from 'vitest';
import { bearer, NOON, schemaCheck, serveHere, TIERS } from '../support/api.js';
import { tableUnder } from '../support/manual.js';
import { shopEvents } from '../support/sales.js';
import { until } from '../support/shoal.js';

const routesOf = ({ paths }) =>
  Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );

test('the document is valid OpenAPI, and lists the routes that the manual does', async () => {
  vi.stubEnv('SHOAL_SOURCE_NAME_SECRET', 'key');
  const config = { ...TIERS, sources: { NAME: { preset: 'segment' } } };
  const api = await serveHere(config, { full: 'sesame', send: undefined });
  const document = (await api.get('/openapi.json')).body;
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.resolveRefs()).toBeDefined();
  const manual = tableUnder('docs/routes.md', 'Public routes').map(([route]) =>
    route.replace(/:(\w+)/g, '{$1}'),
  );
  expect(routesOf(document).sort()).toEqual(manual.sort());
  expect(document.paths['/events'].post.security).toEqual([{ token: [] }, { sendToken: [] }]);
  expect(document.paths['/customers/{id}'].delete.security).toEqual([{ token: [] }]);
  expect(document.paths['/metrics'].get.security.flatMap(Object.keys)).toEqual([
    'token',
    'campaignToken',
    'readToken',
    'metricsToken',
  ]);
  const { requestBody, responses } = document.paths['/events'].post;
  expect(requestBody.content['application/x-ndjson'].schema.$ref).toBe(
    '#/components/schemas/Event',
  );
  expect(Object.keys(responses).join()).toBe('202,400,401,403,413,415,429,503');
  expect(responses[429].headers).toHaveProperty('Retry-After');
  expect(JSON.stringify(document)).not.toContain('"additionalProperties":false');

  // The server enforces the limits that the document gives for a parameter.
  const { schema } = document.paths['/customers'].get.parameters.find(
    ({ name }) => name === 'limit',
  );
  const statusAt = async (limit) =>
    (await api.get(`/customers?limit=${limit}`, { headers: bearer('sesame') })).status;
  expect([await statusAt(schema.maximum), await statusAt(schema.maximum + 1)]).toEqual([200, 400]);
  const errorAt = async (path) => (await api.get(path, { headers: bearer('sesame') })).body.error;
  expect(await errorAt('/customers?limit=0&size=1&page=2')).toBe(
    'limit must be a whole number from 1 to 10000; size, page is not one of the parameters format, limit, cursor',
  );

  // A response is sent as the service gave it, including fields that the document does not list.
  vi.spyOn(api.service, 'customer').mockResolvedValue({ record: { unlisted: 1 } });
  expect((await api.get('/customers/ann', { headers: bearer('sesame') })).body).toEqual({
    unlisted: 1,
  });
});

test("every route's answers fit the document, in a shop that has all its models", async () => {
  const api = await serveHere({ sweep: { cpuShare: 1 } });
  const events = shopEvents(60);
  await api.post(events);
  const { segmentations } = await until(async () => {
    const { body } = await api.get('/segments');
    const { predictions, segments } = (await api.get('/customers/c00001')).body;
    const sizes = body.segmentations.journey.segments.map(({ size }) => size);
    return predictions.spend && segments.rfm && sizes[0] > 0 && body;
  });
  const document = (await api.get('/openapi.json')).body;
  const fits = schemaCheck(document);
  const members = '/segments/{segmentation}/{name}/customers';
  const first = (name) =>
    `/segments/${name}/${encodeURIComponent(segmentations[name].segments[0].name)}/customers`;
  const calls = [
    ['POST /events', '/events', 202, [events[0], { type: 'nap' }]],
    ['POST /events', '/events', 400, '{'],
    ['GET /customers/{id}', '/customers/c00001', 200],
    ['GET /customers/{id}', '/customers/nobody', 404],
    ['GET /customers/{id}/reasons', '/customers/c00001/reasons', 200],
    ['GET /customers', '/customers?limit=0', 400],
    [`GET ${members}`, first('rfm'), 200],
    [`GET ${members}`, first('journey'), 200],
    [`GET ${members}`, `${first('rfm')}?format=csv`, 200],
    ...[
      '/',
      '/customers',
      '/segments',
      '/destinations',
      '/healthz',
      '/readyz',
      '/metrics',
      '/openapi.json',
    ].map((path) => [`GET ${path}`, path, 200]),
  ];
  for (const [route, path, status, body] of calls) {
    const [method, pattern] = route.split(' ');
    const answer = await api.get(path, { method, body });
    const type = answer.headers['content-type'].split(';')[0];
    const where = ['paths', pattern, method.toLowerCase(), 'responses', status, 'content', type];
    expect([answer.status, fits([...where, 'schema'], answer.body)], path).toEqual([status, true]);
  }

  const fitsNamed = (name, value) => fits(['components', 'schemas', name], value);
  const feed = (await api.subscribe('0')).read();
  await until(() => feed.transitions.some(({ itemId }) => itemId));
  expect(feed.transitions.filter((each) => fitsNamed('Transition', each) !== true)).toEqual([]);
  const letter = JSON.parse((await api.get('/dead-letters')).body.split('\n')[0]);
  expect(fitsNamed('DeadLetter', letter)).toBe(true);
  expect(events.filter((event) => fitsNamed('Event', event) !== true)).toEqual([]);
  expect(fitsNamed('Event', { type: 'nap', time: NOON })).toContain('type must be');
});
