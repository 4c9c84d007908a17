import kafkajs, { type Admin } from 'kafkajs';
import type { Link } from './link.js';

export interface TopicState {
  partitions: number;
  settings: Record<string, string>;
}

export interface NewTopic extends TopicState {
  name: string;
  /** -1 is the cluster's default. */
  replicas: number;
}

/** Describes and creates topics. */
export class TopicAdmin {
  private constructor(private readonly admin: Admin) {}

  static async connect(link: Link): Promise<TopicAdmin> {
    const admin = link.kafka.admin();
    await admin.connect();
    return new TopicAdmin(admin);
  }

  list(): Promise<string[]> {
    return this.admin.listTopics();
  }

  async partitionsOf(name: string): Promise<number> {
    const { topics } = await this.admin.fetchTopicMetadata({ topics: [name] });
    return topics[0].partitions.length;
  }

  /** By partition, the offset up to which a read_committed consumer can read. */
  async endsOf(name: string): Promise<Map<number, number>> {
    const offsets = await this.admin.fetchTopicOffsets(name);
    return new Map(offsets.map(({ partition, high }) => [partition, Number(high)]));
  }

  async replicasOf(name: string): Promise<number> {
    const { topics } = await this.admin.fetchTopicMetadata({ topics: [name] });
    return Math.min(...topics[0].partitions.map(({ replicas }) => replicas.length));
  }

  async countBrokers(): Promise<number> {
    return (await this.admin.describeCluster()).brokers.length;
  }

  async describe(name: string): Promise<TopicState> {
    const { resources } = await this.admin.describeConfigs({
      includeSynonyms: false,
      resources: [{ type: kafkajs.ConfigResourceTypes.TOPIC, name }],
    });
    const entries = resources[0].configEntries.map((entry) => [
      entry.configName,
      entry.configValue,
    ]);
    return { partitions: await this.partitionsOf(name), settings: Object.fromEntries(entries) };
  }

  /** Tolerates topics that already exist, because another instance may be creating them too. */
  async create(topics: readonly NewTopic[], validateOnly = false): Promise<void> {
    await this.admin.createTopics({
      // On KRaft, kafkajs can fail while it waits for leaders.
      waitForLeaders: false,
      validateOnly,
      topics: topics.map(({ name, partitions, replicas, settings }) => ({
        topic: name,
        numPartitions: partitions,
        replicationFactor: replicas,
        configEntries: Object.entries(settings).map(([key, value]) => ({ name: key, value })),
      })),
    });
  }
}
