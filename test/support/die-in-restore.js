// Loaded with --import. A restore is killed once it has written some customers, and before its end.
import Broker from 'kafkajs/src/broker/index.js';
import { FolderRestore } from '../../dist/runtime/embedded/folder-restore.js';
import { KafkaRestore } from '../../dist/runtime/kafka/backup/kafka-restore.js';

const die = () => process.kill(process.pid, 'SIGKILL');

FolderRestore.prototype.finish = die;

const { write } = KafkaRestore.prototype;

// On Kafka it dies with a transaction open, after the dead letters have been committed.
KafkaRestore.prototype.write = function (step) {
  if (step.savedAudiences) Broker.prototype.endTxn = die;
  return write.call(this, step);
};
