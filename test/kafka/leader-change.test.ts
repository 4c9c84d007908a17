import { createRequire } from 'node:module';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startBroker } from '../../scripts/kafka-broker.js';
import { Brokers } from '../../src/kafka/brokers.js';
import { Link } from '../../src/kafka/link.js';
import { OutOfRange, PartitionReader } from '../../src/kafka/partition-reader.js';
import { Writer } from '../../src/kafka/writers.js';
import { TestDeployment } from '../support/kafka.js';
import { lacking } from '../support/needs.js';
import { until } from '../support/shoal.js';

const ConnectionPool = createRequire(import.meta.url)('kafkajs/src/network/connectionPool');
const realSend = ConnectionPool.prototype.send;
const [OFFSET_OUT_OF_RANGE, FENCED_LEADER_EPOCH, UNKNOWN_LEADER_EPOCH] = [1, 74, 75];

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

/** Passes Shoal's own fetches and leader look-ups through `meddle`, which may answer in the broker's place. */
function meddleWithReads(meddle) {
  vi.spyOn(ConnectionPool.prototype, 'send').mockImplementation(function (exchange) {
    const { apiName, apiVersion } = exchange.request;
    const pass = () => realSend.call(this, exchange);
    const isOwn = apiName === 'Fetch' || (apiName === 'Metadata' && apiVersion === 7);
    return isOwn ? meddle({ apiName, address: `${this.host}:${this.port}`, pass }) : pass();
  });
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

  // Three readers that know only the first leader, and what that leader says about itself.
  let oldMetadata;
  meddleWithReads(async ({ apiName, pass }) => {
    const answer = await pass();
    if (apiName === 'Metadata') oldMetadata = answer;
    return answer;
  });
  const [fenced, misled, cutOff] = [1, 2, 3].map(() => new PartitionReader(link, topic, 0));
  for (const each of [fenced, misled, cutOff]) await each.read(0);

  await admin.alterPartitionReassignments({ topics: [{ topic, partitionAssignment: on([2, 1]) }] });
  await until(async () => (await leader()) === 2);
  expect(await passOn('after')).toEqual(['after', second.address, second.address]);

  const nextOf = async (each) => String((await each.read(500)).messages[0]?.value);
  // The real broker refuses the old epoch. Without an epoch it would answer NOT_LEADER_OR_FOLLOWER.
  const codes = [];
  meddleWithReads(async ({ apiName, pass }) => {
    if (apiName !== 'Fetch') return pass();
    const answer = codes.length === 1 ? { errorCode: UNKNOWN_LEADER_EPOCH } : await pass();
    codes.push(answer.errorCode);
    return answer;
  });
  expect(await nextOf(fenced)).toBe('after');
  expect(codes).toEqual([FENCED_LEADER_EPOCH, UNKNOWN_LEADER_EPOCH, 0]);

  // The first broker acts as a deposed leader that has not heard of it, and whose log is too short.
  const deposed = ({ apiName }) =>
    Promise.resolve(apiName === 'Fetch' ? { errorCode: OFFSET_OUT_OF_RANGE } : oldMetadata);
  meddleWithReads((asked) => (asked.address === first.address ? deposed(asked) : asked.pass()));
  expect(await nextOf(misled)).toBe('after');
  meddleWithReads((asked) =>
    asked.address === first.address ? deposed(asked) : Promise.reject(new Error('unreachable')),
  );
  await expect(cutOff.read(0)).rejects.toThrow('unreachable');
  meddleWithReads(({ pass }) => pass());
  await expect(new PartitionReader(link, topic, 0, 99).read(0)).rejects.toThrow(OutOfRange);

  // A leader that is cut off from its cluster answers with nothing, and with no error.
  const asked = vi.spyOn(ConnectionPool.prototype, 'send').mockClear();
  const later = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 60_000);
  await reader.read(0).finally(() => later.mockRestore());
  expect(asked.mock.calls.map(([{ request }]) => request.apiName)).toContain('Metadata');
});
