// Docker is not at hand in CI. These hold together the files that it would read.
import { existsSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { loadConfig } from '../../src/config/load-config.js';
import { unknownVariables } from '../../src/config/overrides.js';
import { bearer } from '../support/api.js';
import { readProjectFile } from '../support/manual.js';
import { Child } from '../support/process.js';
import { serveProcess, until } from '../support/shoal.js';

const readYaml = (path) => parse(readProjectFile(path), { merge: true });
const { services, secrets, volumes } = readYaml('docker-compose.yml');
const dockerfile = readProjectFile('Dockerfile');

test.each(Object.entries(services))(
  '%s is pinned, on loopback, and mounts what exists',
  (_, service) => {
    expect(service.image ?? /^FROM (\S+)/m.exec(dockerfile)[1]).toMatch(/:v?\d+\.\d+\.\d+/);
    for (const port of service.ports ?? []) expect(port).toMatch(/^127\.0\.0\.1:/);
    for (const [source] of (service.volumes ?? []).map((mount) => mount.split(':'))) {
      expect(source.startsWith('./') ? existsSync(source) : source in volumes, source).toBe(true);
    }
  },
);

test("each instance's variables are settings, and lead to the other services", async () => {
  const ofImage = /^ENV (.*)/m
    .exec(dockerfile)[1]
    .split(' ')
    .map((pair) => pair.split('='));
  const addresses = [];
  for (const name of Object.keys(services).filter((each) => each.startsWith('shoal'))) {
    const env = { ...Object.fromEntries(ofImage), ...services[name].environment };
    expect(unknownVariables(env)).toEqual([]);
    const { data, http, kafka } = await loadConfig(undefined, [], env);
    expect(services[name].volumes).toEqual([`${name}:${data}`]);
    expect(http.advertisedUrl).toBe(`http://${name}:${http.port}`);
    expect(services.kafka.environment.KAFKA_ADVERTISED_LISTENERS).toContain(`//${kafka.brokers}`);
    expect(services).toHaveProperty(new URL(kafka.registry).hostname);
    addresses.push(`${name}:${http.port}`);
  }
  expect(readYaml('ops/prometheus.yml').scrape_configs[0].static_configs[0].targets).toEqual(
    addresses,
  );
});

test('Prometheus is given the metrics token of the instances, and no other', () => {
  const [name, ...others] = services.prometheus.secrets;
  expect([secrets[name], others]).toEqual([{ environment: 'SHOAL_METRICS_TOKEN' }, []]);
  expect(readYaml('ops/prometheus.yml').scrape_configs[0].authorization).toEqual({
    credentials_file: `/run/secrets/${name}`,
  });
  for (const instance of ['shoal-1', 'shoal-2'])
    expect(services[instance].environment.SHOAL_METRICS_TOKEN).toMatch(
      /^\$\{SHOAL_METRICS_TOKEN:\?/,
    );
});

test('Grafana requires a login, whose password has no default', () => {
  const { environment } = services.grafana;
  expect(environment).toMatchObject({
    GF_AUTH_ANONYMOUS_ENABLED: 'false',
    GF_USERS_ALLOW_SIGN_UP: 'false',
    GF_SECURITY_ADMIN_PASSWORD: expect.stringMatching(/^\$\{GRAFANA_PASSWORD:\?[^}]+\}$/),
  });
  expect(environment).not.toHaveProperty('GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION');
});

test('Prometheus, which has no login, is not published on the host', () => {
  expect(services.prometheus).not.toHaveProperty('ports');
  expect(services.prometheus).not.toHaveProperty('network_mode');
  const { datasources } = readYaml('ops/grafana/provisioning/datasources/prometheus.yml');
  expect(datasources).toMatchObject([{ access: 'proxy', url: 'http://prometheus:9090' }]);
});

test('the documented command writes every variable that Compose requires', () => {
  const required = readProjectFile('docker-compose.yml').match(/(?<=\$\{)\w+(?=:\?)/g);
  for (const file of ['docker-compose.yml', 'docs/operations.md']) {
    const [, names] = /for name in (.*); do/.exec(readProjectFile(file));
    expect(names.split(' ')).toEqual(expect.arrayContaining(required));
  }
});

test('all that the Dockerfile copies exists, and is let into the build', () => {
  const copied = [...dockerfile.matchAll(/^COPY (?!--from)(.*) \S+$/gm)].flatMap(([, paths]) =>
    paths.split(' '),
  );
  expect(copied.filter((path) => !existsSync(path))).toEqual([]);
  const admitted = readProjectFile('.dockerignore').match(/(?<=^!).*/gm);
  expect(copied.sort()).toEqual(expect.arrayContaining(admitted));
  expect(admitted).toEqual(expect.arrayContaining(copied));
});

test("the shop feeds a Shoal with a token, and the image's health check tells up from down", async () => {
  const env = { SHOAL_TOKEN: 'a-token-for-the-shop' };
  const shoal = await serveProcess({ env });
  const shop = new Child(process.execPath, [services.shop.entrypoint[1], shoal.url], { env });
  onTestFinished(() => shop.stop());
  const headers = bearer(env.SHOAL_TOKEN);
  await until(async () => (await shoal.get('/segments', { headers })).body.customers > 20);
  await shop.stop();
  const [, ...args] = JSON.parse(/^ {2}CMD (\[.*\])$/m.exec(dockerfile)[1]);
  const check = () =>
    new Child(process.execPath, args, { env: { SHOAL_HTTP_PORT: new URL(shoal.url).port } }).exited;
  expect((await check()).status).toBe(0);
  await shoal.stop();
  expect((await check()).status).toBe(1);
});
