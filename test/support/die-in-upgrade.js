// Loaded with --import. The process is killed as soon as one commit of an upgrade has been made.
import { PartitionState } from '../../dist/engine/partition-state.js';

const { prepareCommit } = PartitionState.prototype;
let commits = 0;

PartitionState.prototype.prepareCommit = function (force) {
  if (++commits === 2) process.kill(process.pid, 'SIGKILL');
  return prepareCommit.call(this, force);
};
