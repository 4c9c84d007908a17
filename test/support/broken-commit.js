// Loaded with --import, to show that the verifier can fail. It commits the checkpoint in a
// transaction of its own, and dies once between the two.
import { existsSync, writeFileSync } from 'node:fs';
import { RecordBatches } from '../../dist/kafka/record-batch.js';
import { TransactionWriter } from '../../dist/kafka/writers.js';

const { commit } = TransactionWriter.prototype;
const { push } = RecordBatches.prototype;
const hasDied = process.env.BROKEN_COMMIT_FLAG;
let commits = 0;
let checkpoint;
const lastCheckpoints = new Map();

RecordBatches.prototype.push = function (message) {
  if (message.key === 'checkpoint') checkpoint = message;
  else push.call(this, message);
};

TransactionWriter.prototype.commit = async function (batches, group) {
  if (!group) return commit.call(this, batches);
  const rows = batches.at(-1);
  const messages = new RecordBatches();
  push.call(messages, checkpoint);
  const hasRead = !lastCheckpoints.get(rows.partition)?.equals(checkpoint.value);
  lastCheckpoints.set(rows.partition, checkpoint.value);
  await commit.call(this, batches);
  const isBusy = hasRead && rows.messages.length >= 50;
  if (isBusy && ++commits > 3 && !existsSync(hasDied)) {
    writeFileSync(hasDied, '');
    process.kill(process.pid, 'SIGKILL');
  }
  return commit.call(this, [{ ...rows, messages }], group);
};
