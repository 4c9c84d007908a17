// `docker-compose config` resolves and validates the file without a Docker engine.
import { expect, test } from 'vitest';
import { needProgram } from '../support/needs.js';
import { Child } from '../support/process.js';

const SECRETS = { SHOAL_TOKEN: 'full', SHOAL_METRICS_TOKEN: 'metrics', GRAFANA_PASSWORD: 'login' };
const ARGS = ['--env-file', '/dev/null', 'config', '--format', 'json'];

const resolve = (env) => new Child('docker-compose', ARGS, { env }).exited;

test('Compose accepts the file, and gives each secret to the services that need it', async (context) => {
  needProgram(context, 'docker-compose');
  const { status, stdout, stderr } = await resolve(SECRETS);
  expect([status, stderr]).toEqual([0, '']);
  const holdersOf = (secret) =>
    Object.entries(JSON.parse(stdout).services)
      .filter(([, { environment = {} }]) => Object.values(environment).includes(secret))
      .map(([name]) => name);
  expect(holdersOf('full')).toEqual(['shoal-1', 'shoal-2', 'shop']);
  expect(holdersOf('login')).toEqual(['grafana']);
});

test.for(Object.keys(SECRETS))('Compose refuses to start without %s', async (name, context) => {
  needProgram(context, 'docker-compose');
  const { status, stderr } = await resolve({ ...SECRETS, [name]: '' });
  expect(status).not.toBe(0);
  expect(stderr).toContain(`set ${name} to`);
});
