// Loaded with --import. The process is killed just before it commits a transaction that forwards events.
import Broker from 'kafkajs/src/broker/index.js';
import { TransactionWriter } from '../../dist/kafka/writers.js';

const { commit } = TransactionWriter.prototype;

TransactionWriter.prototype.commit = function (batches, group) {
  if (batches.some(({ topic }) => topic.endsWith('.forwarded')))
    Broker.prototype.endTxn = () => process.kill(process.pid, 'SIGKILL');
  return commit.call(this, batches, group);
};
