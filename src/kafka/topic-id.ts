// Looks up a topic's id (KIP-516). A topic that is deleted and created again has a new one.
import type { Cluster } from 'kafkajs';
import { ByteReader } from '../base/byte-reader.js';
import { anyBroker, createCluster, metadataRequestV10, protocolError } from './internals.js';
import type { Link } from './link.js';
import { offersVersion } from './versions.js';

const [METADATA, VERSION_WITH_IDS] = [3, 10];
const ID_BYTES = 16;

interface TopicIdResponse {
  clientSideThrottleTime: number;
  errorCode: number;
  id: string | undefined;
}

/**
 * Decodes a Metadata v10 response about one topic, up to its id. The layout is in Kafka's
 * MetadataResponse.json. In this flexible version a length is an unsigned varint of the length
 * plus one, or 0 for null, and every structure ends with tagged fields.
 */
function decodeTopicId(bytes: Buffer): TopicIdResponse {
  const reader = new ByteReader(bytes);
  const length = (): number => Math.max(0, reader.unsigned() - 1);
  const skipString = (): number => reader.skip(length());
  const skipTaggedFields = (): void => {
    for (let fields = reader.count(); fields > 0; fields--) {
      reader.unsigned(); // tag
      reader.skip(reader.unsigned());
    }
  };
  skipTaggedFields(); // of the response header, which kafkajs reads only up to the correlation id
  const clientSideThrottleTime = reader.int32();
  for (let brokers = length(); brokers > 0; brokers--) {
    reader.skip(4); // node id
    skipString(); // host
    reader.skip(4); // port
    skipString(); // rack
    skipTaggedFields();
  }
  skipString(); // cluster id
  reader.skip(4); // controller id
  length(); // count of topics
  const errorCode = reader.int16();
  skipString(); // topic name
  const id = reader.take(ID_BYTES);
  // Kafka's own tools print an id in base64url. All zeros means that the topic has none.
  const text = id.some((byte) => byte !== 0) ? id.toString('base64url') : undefined;
  return { clientSideThrottleTime, errorCode, id: text };
}

/** Undefined if the broker gives no topic ids, as before Kafka 2.8. The cluster must be connected. */
export async function findTopicId(cluster: Cluster, topic: string): Promise<string | undefined> {
  if (!offersVersion(cluster, METADATA, VERSION_WITH_IDS)) return undefined;
  const { errorCode, id } = await (await anyBroker(cluster)).connectionPool.send({
    request: metadataRequestV10(topic),
    response: { decode: decodeTopicId, parse: (decoded) => decoded },
  });
  if (errorCode !== 0) throw protocolError(errorCode);
  return id;
}

/** Like `findTopicId`, but opens a connection for this one request. */
export async function lookUpTopicId(link: Link, topic: string): Promise<string | undefined> {
  const cluster = createCluster(link.kafka);
  await cluster.connect();
  return findTopicId(cluster, topic).finally(() => cluster.disconnect());
}
