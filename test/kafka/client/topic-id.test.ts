import { expect, test } from 'vitest';
import { findTopicId } from '../../../src/kafka/topic-id.js';
import {
  checkpointFormat,
  firstCheckpoint,
} from '../../../src/runtime/kafka/partition/checkpoint.js';
import { adoptChangelogId, checkTopicId } from '../../../src/runtime/kafka/partition/topic-ids.js';

const names = { input: 'in', forwarded: 'fwd', changelog: 'log' };

/** A cluster whose broker answers Metadata v10 about the topic "t", by Kafka's MetadataResponse.json. */
function clusterWith(maxVersion, id, errorCode = '0000') {
  const fields = [
    ['00', '00000000'], // the header's tagged fields; throttle time
    ['02', '00000001', '0268', '00002384', '00', '010702abcd'], // a broker, with a tagged field
    ['0263', '00000001'], // cluster id; controller
    ['02', errorCode, '0274', id, '00', '01', '80000000', '00'], // the topic
    ['80000000', '00'],
  ];
  const send = async ({ response }) => response.decode(Buffer.from(fields.flat().join(''), 'hex'));
  const findConnectedBroker = async () => ({ connectionPool: { send } });
  return { brokerPool: { versions: { 3: { minVersion: 0, maxVersion } }, findConnectedBroker } };
}

test('a topic has an id only if the broker offers Metadata v10 and gives one that is not zero', async () => {
  const [one, zero] = ['1'.padStart(32, '0'), '0'.repeat(32)];
  expect(await findTopicId(clusterWith(12, one), 't')).toBe('AAAAAAAAAAAAAAAAAAAAAQ');
  expect(await findTopicId(clusterWith(12, zero), 't')).toBeUndefined();
  expect(await findTopicId(clusterWith(9, one), 't')).toBeUndefined();
  await expect(findTopicId(clusterWith(12, zero, '0003'), 't')).rejects.toMatchObject({ code: 3 });
});

test.each([
  ['in', /new kafka.prefix with kafka.inputTopic: in/],
  ['fwd', /Replay the input/],
  ['tills', /topic with a new name/],
])('a stored checkpoint refuses a new id of the topic %s, with a remedy', (topic, remedy) => {
  const first = firstCheckpoint('in');
  checkTopicId(first, topic, 'old', names);
  const stored = checkpointFormat.decode('key', checkpointFormat.encode('key', first));
  checkTopicId(stored, topic, 'old', names);
  expect(() => checkTopicId(stored, topic, 'new', names)).toThrow(remedy);
});

test('new ids are accepted only if the changelog has one too, as after a restore of all topics', () => {
  const checkpoint = firstCheckpoint('in');
  expect(adoptChangelogId(checkpoint, 'log', 'first')).toBe(false);
  checkTopicId(checkpoint, 'in', 'old', names);
  expect(adoptChangelogId(checkpoint, 'log', 'first')).toBe(false);
  expect(() => checkTopicId(checkpoint, 'in', 'new', names)).toThrow(/was old and is now new/);
  expect(adoptChangelogId(checkpoint, 'log', 'restored')).toBe(true);
  checkTopicId(checkpoint, 'in', 'new', names);
  expect(checkpoint.topicIds.map(({ id }) => id)).toEqual(['restored', 'new']);
});
