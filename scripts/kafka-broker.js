// A throwaway single-node Apache Kafka on loopback, for `npm run kafka` and the tests.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { freePort } from './free-port.js';
import { startJava } from './java-server.js';
import { fetchWithMaven, requireJava } from './java-tools.js';

const VERSION = '4.2.2';
/** The console tools need nothing that the broker has not; the rest would bring Kafka Connect. */
const ALONE = '<exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion>';

/** The class path of Kafka's broker, clients and tools. */
export async function kafkaClassPath() {
  await requireJava();
  const folder = await fetchWithMaven(`kafka-${VERSION}`, [
    { groupId: 'org.apache.kafka', artifactId: 'kafka_2.13', version: VERSION },
    { groupId: 'org.apache.kafka', artifactId: 'kafka-tools', version: VERSION, exclusions: ALONE },
    { groupId: 'org.slf4j', artifactId: 'slf4j-simple', version: '1.7.36' },
  ]);
  return join(folder, '*');
}

function settingsFor(folder, port, controllerPort) {
  return {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'controller.quorum.voters': `1@127.0.0.1:${controllerPort}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: `PLAINTEXT://127.0.0.1:${port},CONTROLLER://127.0.0.1:${controllerPort}`,
    'advertised.listeners': `PLAINTEXT://127.0.0.1:${port}`,
    'log.dirs': join(folder, 'data'),
    'num.partitions': 6,
    'offsets.topic.replication.factor': 1,
    'offsets.topic.num.partitions': 2,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'transaction.state.log.num.partitions': 2,
    'group.initial.rebalance.delay.ms': 0,
    'group.min.session.timeout.ms': 1_000,
    'log.cleaner.backoff.ms': 1_000,
    'log.cleaner.dedupe.buffer.size': 32 * 2 ** 20,
  };
}

/** With `joining`, a broker that was started before, it becomes a second node of that cluster. `plugins` is a folder of classes. */
export async function startBroker({
  port: wanted = 0,
  settings = {},
  joining = undefined,
  formatWith = [],
  plugins = undefined,
  properties = [],
} = {}) {
  const classPath = [await kafkaClassPath(), plugins ?? []].flat().join(delimiter);
  const port = await freePort(wanted);
  const folder = await mkdtemp(join(tmpdir(), 'shoal-kafka-'));
  const file = join(folder, 'server.properties');
  const cluster = joining?.cluster ?? {
    id: randomBytes(16).toString('base64url'),
    controllerPort: await freePort(),
  };
  const role = joining && {
    'process.roles': 'broker',
    'node.id': 2,
    listeners: `PLAINTEXT://127.0.0.1:${port}`,
  };
  const all = { ...settingsFor(folder, port, cluster.controllerPort), ...role, ...settings };
  await writeFile(
    file,
    Object.entries(all)
      .map(([key, value]) => `${key}=${value}\n`)
      .join(''),
  );
  const java = [
    // A short-lived broker spends much of its time loading and checking classes.
    ...['-XX:+UnlockDiagnosticVMOptions', '-XX:-BytecodeVerificationRemote'],
    ...['-Xmx768m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-cp', classPath],
    ...properties.map((property) => `-D${property}`),
    '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
    '-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info',
  ];
  const format = ['format', `--cluster-id=${cluster.id}`, '--config', file, ...formatWith];
  const launch = () => startJava([...java, 'kafka.Kafka', file], /Kafka Server started/);
  const remove = () => rm(folder, { recursive: true, force: true });
  let server;
  try {
    await promisify(execFile)('java', [...java, 'kafka.tools.StorageTool', ...format]);
    server = await launch();
  } catch (error) {
    await remove();
    throw error;
  }
  return {
    address: `127.0.0.1:${port}`,
    cluster,
    /** Resolves with the last of its output. */
    exited: () => server.exited,
    /** Keeps the data, for `resume`. */
    halt: (signal) => server.stop(signal),
    async resume() {
      server = await launch();
    },
    async stop() {
      await server.stop();
      await remove();
    },
  };
}
