import { afterAll, expect, inject, test } from 'vitest';
import { PASSPHRASE } from '../support/certificates.js';
import { CLIENT_SECRET } from '../support/identity-provider.js';
import { TestDeployment } from '../support/kafka.js';
import { tableUnder } from '../support/manual.js';
import { lacking, needProgram } from '../support/needs.js';
import { purchase, shopEvents } from '../support/sales.js';
import { PASSWORD, startSecuredBroker } from '../support/secured-broker.js';
import { launch, start, tempFile, tempFolder, until } from '../support/shoal.js';

let started;
afterAll(async () => (await started?.catch(() => {}))?.stop());

const DOCUMENTED = tableUnder('docs/kafka.md', 'ACLs').map(
  ([resource, name, pattern, operations]) => ({
    resource,
    name,
    pattern,
    operations: operations.split(', '),
  }),
);

async function setUp(context, acls = DOCUMENTED, plan = '') {
  needProgram(context, 'openssl');
  needProgram(context, 'javac');
  started ??= startSecuredBroker();
  const broker = await started.catch((error) => {
    if (inject('kafka').problem) lacking(context, error.message);
    throw error;
  });
  const kafka = new TestDeployment(context, { brokers: broker.at('PLAINTEXT'), partitions: 2 });
  kafka.prefix = kafka.kafka.prefix = plan + kafka.prefix;
  const grant = async (list) => {
    for (const acl of list)
      await broker.grant({ ...acl, name: acl.name.replace('shoal', kafka.prefix) });
  };
  await grant(acls);
  const tls = { SHOAL_KAFKA_TLS_CA_FILE: broker.file('ca.pem') };
  const at = (listener) => ({
    SHOAL_KAFKA_BROKERS: broker.at(listener),
    SHOAL_KAFKA_PREFIX: kafka.prefix,
    SHOAL_KAFKA_PARTITIONS: '2',
    SHOAL_LOG_LEVEL: 'debug',
  });
  const sasl = (mechanism, password = PASSWORD) => ({
    SHOAL_KAFKA_SASL_MECHANISM: mechanism,
    SHOAL_KAFKA_SASL_USERNAME: 'shoal',
    SHOAL_KAFKA_SASL_PASSWORD: password,
  });
  const certificate = (name) => ({
    SHOAL_KAFKA_TLS_CERT_FILE: broker.file(`${name}.pem`),
    SHOAL_KAFKA_TLS_KEY_FILE: broker.file(`${name}.key`),
    SHOAL_KAFKA_TLS_PASSPHRASE: PASSPHRASE,
  });
  const oauth = (more = {}) => ({
    ...at('OAUTH'),
    SHOAL_KAFKA_SASL_MECHANISM: 'oauthbearer',
    SHOAL_KAFKA_SASL_TOKEN_URL: broker.identity.tokenUrl,
    SHOAL_KAFKA_SASL_CLIENT_ID: 'shoal',
    SHOAL_KAFKA_SASL_CLIENT_SECRET: CLIENT_SECRET,
    SHOAL_KAFKA_SASL_AUDIENCE: 'kafka',
    SHOAL_KAFKA_SASL_EXTENSIONS: '{logicalCluster: lkc-1}',
    ...more,
  });
  return { broker, kafka, oauth, grant, at, tls, sasl, certificate };
}

const doctor = (env) => start(['doctor', '--data', tempFolder()], { env }).exited;
const verdicts = ({ stdout }, verdict) =>
  stdout
    .split('\n')
    .filter((line) => line.startsWith(verdict))
    .map((line) => line.slice(16));

test('with a client certificate and the documented ACLs, the whole job is done', async (context) => {
  const { kafka, at, tls, certificate } = await setUp(context);
  const env = { ...at('MTLS'), ...tls, ...certificate('shoal') };
  const before = await doctor(env);
  expect(before.status, before.stdout).toBe(0);
  expect(await (await kafka.admin()).listTopics()).not.toContain(kafka.topic('events'));

  const shoal = await launch({ env }).ready();
  const events = shopEvents(15);
  await shoal.post(events.slice(0, 100));
  await until(() => kafka.isCaughtUp());
  const retries = shoal.logged('retrying').length;
  const beside = await doctor(env);
  expect([...verdicts(beside, 'fail'), ...verdicts(beside, 'warn')]).toEqual([]);
  // With no key, so that some are forwarded.
  await kafka.send(events.slice(100), () => null);
  const outputs = await kafka.verify(events);
  await until(() => outputs.models().has('rfm'));
  const stream = await fetch(`${shoal.url}/transitions`, { headers: { 'last-event-id': '0' } });
  expect(stream.status).toBe(200);
  await stream.body.cancel();
  expect((await shoal.get('/dead-letters')).status).toBe(200);
  // Had the doctor fenced a partition, it would have been taken again.
  expect(shoal.logged('retrying').slice(retries)).toEqual([]);
  expect(shoal.stderr).not.toContain(PASSPHRASE);
});

test('with SCRAM over TLS, a password in a file, and topics made beforehand', async (context) => {
  const noCreate = DOCUMENTED.map((acl) => ({
    ...acl,
    operations: acl.operations.filter((name) => name !== 'Create'),
  }));
  const { kafka, at, tls, sasl } = await setUp(context, noCreate);
  const env = {
    ...{ ...at('SASLTLS'), ...tls, ...sasl('scram-sha-512', '') },
    SHOAL_KAFKA_SASL_PASSWORD_FILE: tempFile('password', `${PASSWORD}\n`),
  };
  expect(await launch({ env }).exited).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('shoal doctor'),
  });
  for (const advice of verdicts(await doctor(env), 'fail')) {
    const [, name, partitions] = /--topic \w+\.(\S+) --partitions (\d+)/.exec(advice);
    const settings = [...advice.matchAll(/--config (\S+)=(\S+)/g)].map((match) => match.slice(1));
    await kafka.createTopic(name, Number(partitions), Object.fromEntries(settings));
  }
  const shoal = await launch({ env }).ready();
  const events = [purchase('a', '2024-03-01T12:00:00Z')];
  await shoal.post(events);
  await kafka.verify(events);
  expect(shoal.stderr).not.toContain(PASSWORD);
});

test.for(['plain', 'scram-sha-256'])('send logs in by SASL %s', async (mechanism, context) => {
  const { kafka, at, sasl } = await setUp(context);
  const file = tempFile('sales.csv', 'customer,time,amount\na,2024-03-01,5\n');
  const sent = await start(['send', file], { env: { ...at('SASL'), ...sasl(mechanism) } }).exited;
  expect(sent.status, sent.stderr).toBe(0);
  expect(String((await kafka.messagesIn('events', 1))[0].key)).toBe('a');
});

test('serve stops when it is turned away, says why, and shows no secret', async (context) => {
  const { broker, at, tls, sasl, oauth, certificate } = await setUp(context, []);
  const wrong = 'wrong-password-77';
  const cases = [
    [{ ...at('SASL'), ...sasl('plain', wrong) }, 'refused the user name or password of "shoal"'],
    [
      { ...at('SASLTLS'), ...tls, ...sasl('scram-sha-512', wrong) },
      'refused the user name or password',
    ],
    [{ ...at('SASL'), ...sasl('scram-sha-512') }, 'does not offer SASL scram-sha-512'],
    [oauth({ SHOAL_KAFKA_SASL_CLIENT_SECRET: wrong }), 'gave no token to "shoal" (status 401'],
    [oauth({ SHOAL_KAFKA_SASL_AUDIENCE: 'other' }), 'refused the token'],
    [{ ...at('PLAINTEXT'), ...sasl('plain') }, 'does not use SASL on that listener'],
    [{ ...at('MTLS'), SHOAL_KAFKA_TLS: 'true' }, 'a certificate that Shoal does not trust'],
    [{ ...at('MTLS'), ...tls }, 'requires a client certificate'],
    [{ ...at('MTLS'), ...tls, ...certificate('stranger') }, 'requires a client certificate'],
    [
      {
        ...at('MTLS'),
        ...tls,
        SHOAL_KAFKA_BROKERS: broker.at('MTLS').replace('127.0.0.1', 'localhost'),
      },
      "does not match certificate's altnames",
    ],
  ];
  await Promise.all(
    cases.map(async ([env, message]) => {
      const shoal = launch({ env });
      await until(() => shoal.hasExited || shoal.logged('retrying').length > 0);
      expect.soft(shoal.stderr).toContain(message);
      expect.soft(shoal.process.exitCode).toBe(1);
      expect
        .soft(shoal.stderr)
        .not.toMatch(new RegExp(`${wrong}|${PASSWORD}|${PASSPHRASE}|${CLIENT_SECRET}|eyJ`));
    }),
  );
});

test('a listener of another protocol is named as a likely cause', async (context) => {
  const { at, tls } = await setUp(context, []);
  const results = await Promise.all(
    [at('MTLS'), at('SASL'), { ...at('PLAINTEXT'), ...tls }].map(doctor),
  );
  expect(results.map((result) => verdicts(result, 'fail').join())).toEqual([
    expect.stringContaining('if that listener is not PLAINTEXT'),
    expect.stringContaining('kafka.sasl'),
    expect.stringContaining('if that listener is not SSL'),
  ]);
});

test('the doctor names each right that is missing, and a topic that is wrong', async (context) => {
  const topics = { resource: 'Topic', name: 'shoal.', pattern: 'Prefixed' };
  const { kafka, at, sasl } = await setUp(context, [
    { ...topics, operations: ['Create', 'Read', 'DescribeConfigs'] },
    { resource: 'Topic', name: 'shoal.changelog', pattern: 'Literal', operations: ['Write'] },
    {
      resource: 'TransactionalId',
      name: 'shoal.partition-',
      pattern: 'Prefixed',
      operations: ['Write'],
    },
  ]);
  await kafka.createTopic('segments', 2, { 'cleanup.policy': 'delete' });
  const result = await doctor({ ...at('SASL'), ...sasl('plain') });
  const failures = verdicts(result, 'fail').map((text) => text.replaceAll(kafka.prefix, 'shoal'));
  expect(result.status).toBe(1);
  expect(failures).toEqual(
    expect.arrayContaining([
      expect.stringContaining('shoal.segments has cleanup.policy=delete'),
      'lacks Write on the topic shoal.transitions',
      'lacks Read on the group shoal',
      'lacks Write on the transactional ids shoal.learner',
    ]),
  );
  expect(failures.join()).not.toMatch(/changelog|events/);
  expect(verdicts(result, 'warn').join()).toMatch(/in the clear.*cannot take events by HTTP/);
});

test('by OAuth, it works on past the end of its first token, and never loses a connection', async (context) => {
  const { broker, kafka, oauth } = await setUp(context);
  const shoal = await launch({ env: oauth({ SHOAL_KAFKA_SASL_SCOPE: 'brief' }) }).ready();
  const retries = shoal.logged('retrying').length;
  const lastEnd = broker.identity.lastExpiry();
  const events = [];
  await until(async () => {
    events.push(purchase(`c${events.length % 7}`, '2024-03-01T12:00:00Z'));
    expect((await shoal.post(events.slice(-1))).status).toBe(202);
    return Date.now() > lastEnd + 2_000;
  });
  await kafka.verify(events);
  expect(shoal.logged('retrying').slice(retries)).toEqual([]);
});

test.for([
  ['cloud', { 'segment.bytes': String(50 * 2 ** 20), 'segment.ms': '86400000' }],
  ['serverless', { 'segment.bytes': String(2 ** 30), 'max.message.bytes': String(2 ** 23) }],
])('under the policy of a %s service, preferences give way', async ([plan, settings], context) => {
  const { kafka, at } = await setUp(context, [], plan);
  const env = { ...at('PLAINTEXT'), SHOAL_KAFKA_COMPRESSION: 'gzip' };
  const before = await doctor(env);
  expect(before.status, before.stdout).toBe(0);
  expect(verdicts(before, 'warn').join()).toMatch(
    /models gets .*segment.bytes.*the brokers refused/,
  );
  const shoal = await launch({ env }).ready();
  expect(shoal.logged('.models gets')).toHaveLength(1);
  const events = [purchase('a', '2024-03-01T12:00:00Z')];
  await shoal.post(events);
  await kafka.verify(events);
  const { resources } = await (await kafka.admin()).describeConfigs({
    resources: [{ type: 2, name: kafka.topic('models') }],
  });
  const found = resources[0].configEntries.map((each) => [each.configName, each.configValue]);
  expect(Object.fromEntries(found)).toMatchObject({ 'cleanup.policy': 'compact', ...settings });
});

test("a setting that is needed and refused stops Shoal, with the broker's words", async (context) => {
  const { kafka, at } = await setUp(context, [], 'small');
  const words = 'This plan allows messages of at most 1048576 bytes';
  const [served, checked] = await Promise.all([
    launch({ env: at('PLAINTEXT') }).exited,
    doctor(at('PLAINTEXT')),
  ]);
  expect(served).toMatchObject({ status: 1, stderr: expect.stringContaining(words) });
  expect(verdicts(checked, 'fail').join()).toContain(`changelog cannot be created: ${words}`);
  expect(await (await kafka.admin()).listTopics()).not.toContain(kafka.topic('segments'));
});
