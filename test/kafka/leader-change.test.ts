import { createRequire } from 'node:module';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startBroker } from '../../scripts/kafka-broker.js';
import { Brokers } from '../../src/service/kafka/client/brokers.js';
import { Link } from '../../src/service/kafka/client/link.js';
import { PartitionReader } from '../../src/service/kafka/client/partition-reader.js';
import { Writer } from '../../src/service/kafka/client/writers.js';
import { TestDeployment } from '../support/kafka.js';
import { lacking } from '../support/needs.js';
import { until } from '../support/shoal.js';

const ConnectionPool = createRequire(import.meta.url)('kafkajs/src/network/connectionPool');

/** Gives the address to which the latest request of a kind was sent. */
function watchRequests() {
  const send = vi.spyOn(ConnectionPool.prototype, 'send');
  onTestFinished(() => send.mockRestore());
  return (apiName) => {
    const call = send.mock.calls.findLastIndex(([{ request }]) => request.apiName === apiName);
    const { host, port } = send.mock.contexts[call];
    return `${host}:${port}`;
  };
}

test('a reader and a writer follow the leader, though the old one stays up as a follower', async (context) => {
  const start = async (options) => {
    const broker = await startBroker(options).catch((error) =>
      lacking(context, `no Kafka to make a cluster of: ${error.message}`),
    );
    onTestFinished(() => broker.stop());
    return broker;
  };
  const first = await start({ settings: { 'leader.imbalance.check.interval.seconds': 1 } });
  const second = await start({ joining: first });
  const admin = await new TestDeployment(context, { brokers: first.address }).admin();
  const topic = 'moving';
  const on = (replicas) => [{ partition: 0, replicas }];
  await admin.createTopics({
    topics: [{ topic, replicaAssignment: on([1, 2]) }],
    waitForLeaders: false,
  });
  const leader = async () =>
    (await admin.fetchTopicMetadata({ topics: [topic] })).topics[0].partitions[0].leader;
  await until(async () => (await leader()) === 1);

  const lastAddressOf = watchRequests();
  const link = new Link(new Brokers([first.address]));
  onTestFinished(() => link.cut());
  const [reader, writer] = [new PartitionReader(link, topic, 0), new Writer(link)];
  const passOn = async (value) => {
    await writer.send([{ topic, partition: 0, messages: [{ key: null, value }] }]);
    const { value: read } = await until(async () => (await reader.read(500)).messages[0]);
    return [String(read), lastAddressOf('Produce'), lastAddressOf('Fetch')];
  };
  expect(await passOn('before')).toEqual(['before', first.address, first.address]);

  await admin.alterPartitionReassignments({ topics: [{ topic, partitionAssignment: on([2, 1]) }] });
  await until(async () => (await leader()) === 2);
  expect(await passOn('after')).toEqual(['after', second.address, second.address]);

  // A leader that is cut off from its cluster answers with nothing, and with no error.
  const asked = vi.spyOn(ConnectionPool.prototype, 'send').mockClear();
  const later = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 60_000);
  await reader.read(0).finally(() => later.mockRestore());
  expect(asked.mock.calls.map(([{ request }]) => request.apiName)).toContain('Metadata');
});
