// Loaded with --import. A worker thread dies once it has folded this many events, before it commits.
import { Partition } from '../../dist/engine/partition.js';

const { apply } = Partition.prototype;
let left = Number(process.env.DIE_AFTER);

Partition.prototype.apply = function (batch, ...rest) {
  const verdicts = apply.call(this, batch, ...rest);
  left -= batch.count;
  // In a worker, this ends the thread alone.
  if (left < 0) process.exit(7);
  return verdicts;
};
