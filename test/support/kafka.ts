import { randomUUID } from 'node:crypto';
import kafkajs from 'kafkajs';
import { expect, inject, onTestFinished } from 'vitest';
import { only } from './examples.js';
import { lacking, needProgram } from './needs.js';
import { Child } from './process.js';
import { chunks } from './sales.js';
import { configFile, launch, run, serve, until } from './shoal.js';
import { isCaughtUp, kafkaClient, Subscriber } from './subscriber.js';
import { brokenChains, differences, recount } from './verifier.js';

/** One Shoal deployment under a prefix of its own, and outside clients to prod it with. */
export class TestDeployment {
  prefix = `t${randomUUID().slice(0, 8)}`;

  constructor(context, { brokers, partitions = 3, kafka = {} } = {}) {
    this.context = context;
    this.brokers = brokers ?? inject('kafka').brokers ?? lacking(context, inject('kafka').problem);
    this.client = kafkaClient(this.brokers);
    this.kafka = { prefix: this.prefix, partitions, sessionTimeoutSeconds: 4, ...kafka };
  }

  topic(name) {
    return `${this.prefix}.${name}`;
  }

  configWith(config = {}) {
    const brokers = this.brokers.split(',');
    return { ...config, kafka: { brokers, ...this.kafka, ...config.kafka } };
  }

  /** Starts `shoal serve` as a process, and returns at once. */
  launch({ config, ...options } = {}) {
    return launch({ config: this.configWith(config), ...options });
  }

  /** For a test that kills the instance, or gives it variables or flags. */
  serveProcess(options = {}) {
    return this.launch(options).ready();
  }

  /** An instance in this process. It shares a thread with the test, so its session must be long. */
  serve({ config, ...options } = {}) {
    const all = this.configWith(config);
    return serve({
      config: { ...all, kafka: { ...all.kafka, sessionTimeoutSeconds: 30 } },
      ...options,
    });
  }

  /** Runs another command of shoal against this deployment. */
  run(...args) {
    return run(...args, '--brokers', this.brokers, '--config', configFile({ kafka: this.kafka }));
  }

  async admin() {
    this.adminClient ??= await connected(this.client.admin());
    return this.adminClient;
  }

  async createTopic(name, numPartitions, settings = {}) {
    const configEntries = Object.entries(settings).map(([key, value]) => ({
      name: key,
      value: String(value),
    }));
    const admin = await this.admin();
    const topic = this.topic(name);
    await admin.createTopics({
      topics: [{ topic, numPartitions, configEntries }],
      waitForLeaders: false,
    });
    await until(() => admin.fetchTopicOffsets(topic));
  }

  producer(options = {}, client = this.client) {
    const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;
    return connected(
      client.producer({ createPartitioner, allowAutoTopicCreation: false, ...options }),
    );
  }

  async sendMessages(messages, name = 'events') {
    this.sender ??= await this.producer({ idempotent: true });
    for (const part of chunks(messages, 500))
      await this.sender.send({ topic: this.topic(name), messages: part });
  }

  send(events, keyOf = (event) => event.customerId) {
    return this.sendMessages(
      events.map((event) => ({ key: keyOf(event), value: JSON.stringify(event) })),
    );
  }

  /** Subscribes to the outputs, which must exist by now. */
  async outputs() {
    if (!this.subscriber) {
      const topics = ['segments', 'transitions', 'models', 'dead-letters'].map((name) =>
        this.topic(name),
      );
      this.subscriber = await Subscriber.start(this.brokers, topics);
      onTestFinished(() => void this.subscriber.stop().catch(() => {}));
    }
    const { subscriber } = this;
    return {
      messages: (name) => subscriber.messages(this.topic(name)),
      records: () => subscriber.table(this.topic('segments')),
      models: () => subscriber.table(this.topic('models')),
      transitions: () => subscriber.values(this.topic('transitions')),
    };
  }

  /** Waits for at least `count` messages of a topic. */
  async messagesIn(name, count) {
    const subscriber = await Subscriber.start(this.brokers, [this.topic(name)]);
    await until(() => subscriber.messages(this.topic(name)).length >= count).finally(
      subscriber.stop,
    );
    return subscriber.messages(this.topic(name));
  }

  /** All of a topic of one partition, whose last offset is the marker of a commit. */
  async committedIn(name) {
    const topic = this.topic(name);
    const [{ high }] = await (await this.admin()).fetchTopicOffsets(topic);
    const subscriber = await Subscriber.start(this.brokers, [topic]);
    await until(() => subscriber.messages(topic).at(-1)?.offset >= high - 2).finally(
      subscriber.stop,
    );
    return subscriber.messages(topic);
  }

  async isCaughtUp() {
    return isCaughtUp(await this.admin(), this.prefix);
  }

  /** The promise: features equal a recount, and transitions form whole chains. */
  async verify(events) {
    const expected = events instanceof Map ? events : recount(events);
    const outputs = await this.outputs();
    await until(() => this.isCaughtUp(), 150_000);
    await until(() => {
      const different = differences(expected, outputs.records());
      expect(different.length, JSON.stringify(different.slice(0, 3))).toBe(0);
      expect(brokenChains(outputs.transitions(), outputs.records()).slice(0, 3)).toEqual([]);
      return true;
    }, 45_000);
    return outputs;
  }

  async kcat(args, input) {
    needProgram(this.context, 'kcat');
    const { status, stdout, stderr } = await new Child('kcat', ['-b', this.brokers, ...args], {
      input,
    }).exited;
    expect(status, stderr).toBe(0);
    return stdout;
  }
}

/** Learns only `rfm` and the forecast, for tests of faults that no model bears on. It takes a third less CPU. */
export class LightDeployment extends TestDeployment {
  configWith(config = {}) {
    const segmentations = only({ rfm: {}, ...config.segmentations });
    return super.configWith({ expense: false, ...config, segmentations });
  }
}

async function connected(client) {
  await client.connect();
  onTestFinished(() => void client.disconnect().catch(() => {}));
  return client;
}

export const COMPACTED = { 'cleanup.policy': 'compact', 'max.message.bytes': 8e6 };

/** Runs an instance until it has taken these events. */
export async function feed(kafka, part, options) {
  const shoal = await kafka.serve(options);
  await kafka.send(part);
  await until(() => kafka.isCaughtUp());
  expect((await shoal.stop()).status).toBe(0);
  return shoal;
}

export const assigned = (shoal) => shoal.logged('Partitions assigned').at(-1)?.partitions ?? [];
export const isWorking = async (shoal, count = 1) =>
  (await shoal.metric('shoal_events_total')) >= count;
