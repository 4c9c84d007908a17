import { startBroker } from '../../scripts/kafka-broker.js';

export default async function setup({ provide }) {
  if (process.env.KAFKA_BROKERS) {
    provide('kafka', { brokers: process.env.KAFKA_BROKERS });
    return undefined;
  }
  try {
    const broker = await startBroker();
    // The next project's setup then shares this broker.
    process.env.KAFKA_BROKERS = broker.address;
    provide('kafka', { brokers: broker.address });
    return () => broker.stop();
  } catch (error) {
    provide('kafka', { problem: `no Kafka, and KAFKA_BROKERS is not set: ${error.message}` });
    return undefined;
  }
}
