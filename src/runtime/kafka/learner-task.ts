import { withLink } from '../../kafka/link.js';
import type { FetchedMessage } from '../../kafka/message.js';
import { PartitionReader } from '../../kafka/partition-reader.js';
import { TransactionWriter } from '../../kafka/writers.js';
import { Models } from '../../models/model.js';
import { LearnerThread, type Publish } from '../learner-thread.js';
import type { Deployment } from './deployment.js';
import {
  modelMessage,
  newestByKey,
  readModels,
  readSamples,
  reportMessage,
} from './learning-messages.js';

export const LEARNER = 'learner';

const WAIT_MS = 5_000;

/** Runs the deployment's learner until `signal` aborts. Its only state is the published models. */
export async function runLearner(
  deployment: Deployment,
  signal: AbortSignal,
  onStarted: (learner: LearnerThread) => void,
): Promise<void> {
  const { brokers, topics, config, health, log } = deployment;
  const end = new AbortController();
  await withLink(brokers, signal, async (link) => {
    // Fence first. Otherwise a previous learner could still publish the same version number as this
    // one.
    const writer = await TransactionWriter.fence(link, `${config.kafka.prefix}.learner`);
    const published = new Models();
    const models = await readNewest(new PartitionReader(link, topics.models, 0));
    for (const model of await readModels(models, deployment)) published.adopt(model);
    const learner = new LearnerThread(deployment, published, topics.partitions);

    const reader = new PartitionReader(link, topics.samples, 0);
    const stored = await readNewest(reader);
    if (stored.length === 0 && models.length === 0) log.info('No models yet: waiting for events');
    health.clear(LEARNER);
    onStarted(learner);
    const feed = async (): Promise<void> => {
      for (let messages = stored; ; messages = (await reader.read(WAIT_MS)).messages)
        learner.offer(readSamples(messages, topics.samples));
    };
    const publish: Publish = async (versions, fitted) => {
      const messages = versions.map((model) => modelMessage(model, deployment));
      await writer.commit([
        { topic: topics.models, partition: 0, messages },
        {
          topic: topics.reports,
          partition: 0,
          messages: fitted ? [reportMessage({ kind: 'fitted', ...fitted })] : [],
        },
      ]);
    };
    await Promise.all([feed(), learner.run(publish, end.signal)]);
  }).finally(() => end.abort());
}

async function readNewest(reader: PartitionReader): Promise<FetchedMessage[]> {
  let newest: FetchedMessage[] = [];
  for await (const messages of reader.readToEnd()) newest = newestByKey([...newest, ...messages]);
  return newest;
}
