import { afterEach, expect, test, vi } from 'vitest';
import { parseConfig } from '../../../src/config/load-config.js';
import { compressionOf } from '../../../src/kafka/compression.js';
import { lacksOf } from '../../../src/kafka/versions.js';
import { brokersOf } from '../../../src/runtime/kafka/credentials.js';
import { renewing } from '../../../src/runtime/kafka/tokens.js';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

test('a token is renewed at half its life, and serves on while that fails', async () => {
  vi.useFakeTimers({ now: 0 });
  let [issued, isDown] = [0, false];
  const token = renewing(async () => {
    if (isDown) throw new Error('down');
    return { value: `t${++issued}`, expiresAt: Date.now() + 100 };
  });
  const at = (time) => vi.setSystemTime(time) && token();
  expect(await Promise.all([at(0), at(0)])).toEqual(['t1', 't1']);
  expect([await at(49), await at(50)]).toEqual(['t1', 't2']);
  isDown = true;
  expect(await at(149)).toBe('t2');
  await expect(at(150)).rejects.toThrow('down');
});

test("for Amazon MSK, the login is a request signed with AWS's credentials", async () => {
  vi.stubEnv('AWS_ACCESS_KEY_ID', 'AKIDEXAMPLE');
  vi.stubEnv('AWS_SECRET_ACCESS_KEY', 'made-up');
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true');
  vi.stubEnv('AWS_PROFILE', undefined);
  const sasl = { mechanism: 'aws-msk-iam', region: 'eu-west-1' };
  const brokers = (tls) => brokersOf(parseConfig({ kafka: { sasl, tls } }).kafka);
  expect(() => brokers(false)).toThrow('only over TLS');
  let sent;
  const saslAuthenticate = async ({ request }) => {
    sent = request.encode().toString();
    return '{"version":"2020_10_22","request-id":"1"}';
  };
  await brokers(true).sasl().authenticationProvider({ saslAuthenticate }).authenticate();
  const url = new URL(Buffer.from(/auth=Bearer ([\w-]+)/.exec(sent)[1], 'base64url').toString());
  expect([url.host, url.searchParams.get('Action')]).toEqual([
    'kafka.eu-west-1.amazonaws.com',
    'kafka-cluster:Connect',
  ]);
  expect(url.searchParams.get('X-Amz-Credential')).toMatch(
    /^AKIDEXAMPLE\/\d{8}\/eu-west-1\/kafka-cluster/,
  );
});

test('Event Hubs gets gzip, unless the config says otherwise', () => {
  const hubs = ['shop.servicebus.windows.net:9093'];
  const configs = [
    { brokers: ['kafka:9092'] },
    { brokers: hubs },
    { brokers: hubs, compression: 'none' },
  ];
  expect(configs.map(compressionOf)).toEqual(['lz4', 'gzip', 'none']);
});

test('a service that lacks requests is told by their names', () => {
  const range = (minVersion, maxVersion) => ({ minVersion, maxVersion });
  expect(lacksOf({ 0: range(3, 7), 1: range(4, 6), 22: range(0, 1), 32: range(0, 2) })).toEqual([
    expect.stringMatching(/Fetch v10, Metadata v7, .* for reading/),
    expect.stringMatching(/AddPartitionsToTxn, .* for transactions/),
  ]);
});
