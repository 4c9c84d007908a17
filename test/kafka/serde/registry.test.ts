// The real registry of the other tests takes no logins, so a stand-in checks them here.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { inspect } from 'node:util';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { Fault } from '../../../src/base/errors.js';
import { parseConfig } from '../../../src/config/load-config.js';
import { brokersOf, registryOf } from '../../../src/runtime/kafka/credentials.js';
import { makeCertificates } from '../../support/certificates.js';
import { needProgram } from '../../support/needs.js';
import { tempFile, tempFolder } from '../../support/shoal.js';

afterEach(() => vi.unstubAllEnvs());

const kafkaConfig = (kafka) => parseConfig({ kafka }).kafka;

function certificates(context) {
  needProgram(context, 'openssl');
  return makeCertificates(tempFolder());
}

async function standIn(context) {
  const file = certificates(context);
  const pem = readFileSync(file('keystore.pem'));
  const server = createServer({ key: pem, cert: pem }, ({ headers }, response) => {
    const isKnown = headers.authorization === `Basic ${btoa('me:right:one')}`;
    response.writeHead(isKnown ? 200 : 401, { 'content-type': 'application/json' });
    response.end(JSON.stringify(isKnown ? { id: 7 } : { error_code: 401, message: 'No' }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close());
  const registry = `https://127.0.0.1:${server.address().port}`;
  return (password, registryCaFile = file('ca.pem')) => {
    const registryPasswordFile = tempFile('password', password);
    const config = { registry, registryUsername: 'me', registryPasswordFile };
    return registryOf(
      kafkaConfig({ ...config, registryCaFile: registryCaFile || undefined }),
    ).register('a', '"int"');
  };
}

test('the registry is reached by https with a login', async (context) => {
  const register = await standIn(context);
  expect(await register('right:one\r\n')).toBe(7);
});

test('a wrong password or certificate is a fault, and no outage to wait out', async (context) => {
  const register = await standIn(context);
  const refused = await register('wrong-one').catch((error) => error);
  expect(refused).toBeInstanceOf(Fault);
  expect(refused.message).toContain('refused "me" (status 401)');
  expect(inspect(refused)).not.toContain('wrong-one');
  const untrusted = await register('right:one', false).catch((error) => error);
  expect(untrusted).toBeInstanceOf(Fault);
  expect(untrusted.message).toContain('kafka.registryCaFile');
});

test('a secret or certificate that is of no use is named before anything connects', (context) => {
  const file = certificates(context);
  const sasl = { mechanism: 'plain', username: 'me' };
  const load = (kafka) => () => brokersOf(kafkaConfig(kafka));
  expect(load({ sasl })).toThrow('Set SHOAL_KAFKA_SASL_PASSWORD or');
  expect(load({ sasl: { ...sasl, passwordFile: 'hunter2' } })).toThrow(/^(?!.*hunter2).*ENOENT/);
  expect(load({ tls: { caFile: file('ca.key') } })).toThrow('holds no certificate');
  const tls = { certFile: file('shoal.pem'), keyFile: file('shoal.key') };
  expect(load({ tls })).toThrow('SHOAL_KAFKA_TLS_PASSPHRASE');
  expect(load({ tls: { ...tls, keyFile: file('stranger.key') } })).toThrow('belong to');
  vi.stubEnv('SHOAL_KAFKA_SASL_PASSWORD', 'hunter2');
  expect(load({})).toThrow('kafka.sasl.mechanism');
  expect(inspect(load({ sasl })(), { depth: 9 })).not.toContain('hunter2');
});
