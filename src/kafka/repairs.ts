// Patches for kafkajs bugs. They are applied once, before any client is created.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

// kafkajs polls each connection's request queue every millisecond, even when it is empty.
const queue = require('kafkajs/src/network/requestQueue').prototype;
const scheduleCheck = queue.scheduleCheckPendingRequests;
queue.scheduleCheckPendingRequests = function (this: { pending: unknown[] }): void {
  if (this.pending.length > 0) scheduleCheck.call(this);
};

// kafkajs often requests every topic's metadata, and fails if any partition has no leader, so an
// unrelated topic could stop Shoal. This patch ignores partition errors in metadata. A leaderless
// partition that Shoal needs still fails when it is used.
const metadata = require('kafkajs/src/protocol/requests/metadata');
const metadataProtocol = metadata.protocol;
metadata.protocol = (version: object) => (options: object) => {
  const { request, response } = metadataProtocol(version)(options);
  const parse = async (answer: { topicMetadata: object[] }): Promise<unknown> => {
    const topicMetadata = answer.topicMetadata.map((topic) => ({
      ...topic,
      partitionMetadata: [],
    }));
    await response.parse({ ...answer, topicMetadata });
    return answer;
  };
  return { request, response: { ...response, parse } };
};

// kafkajs drops the broker's error message from a CreateTopics response. This patch keeps it.
const createTopics = require('kafkajs/src/protocol/requests/createTopics');
const createProtocol = createTopics.protocol;
createTopics.protocol = (version: object) => (options: object) => {
  const { request, response } = createProtocol(version)(options);
  const parse = (answer: {
    topicErrors: { topic: string; errorMessage?: string }[];
  }): Promise<unknown> =>
    response.parse(answer).catch((all: { errors: { topic: string; message: string }[] }) => {
      for (const error of all.errors)
        error.message =
          answer.topicErrors.find(({ topic }) => topic === error.topic)?.errorMessage ||
          error.message;
      throw all;
    });
  return { request, response: { ...response, parse } };
};

// To prepend its two headers, kafkajs copies a request twice into larger buffers. With this patch,
// the headers are written in place if the request's buffer has free space in front (see
// `produceV7`). kafkajs' own buffers start at byte 0, and are copied as before. On the Kafka
// benchmark this lowers peak memory by 11% (670 MB against 750).
type Encoder = { buf: Buffer; offset: number };
const encoder = require('kafkajs/src/protocol/encoder').prototype;
const { writeEncoder } = encoder;
encoder.writeEncoder = function (this: Encoder, body: Encoder): Encoder {
  const start = (body?.buf?.byteOffset ?? 0) - this.offset;
  if (start <= 0) return writeEncoder.call(this, body);
  const buf = Buffer.from(body.buf.buffer, start, this.offset + body.offset);
  this.buf.copy(buf, 0, 0, this.offset);
  return Object.assign(this, { buf, offset: buf.length });
};
