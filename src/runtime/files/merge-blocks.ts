import type { TableBlock } from '../../report/results/result-tables.js';
import type { FileWorkers } from './file-workers.js';

/** So many blocks are asked for ahead, so that the threads work while their last ones are merged. */
const AHEAD = 2;

interface Cursor {
  block: TableBlock;
  at: number;
  next(): Promise<TableBlock | undefined>;
}

/** Shows `onRows` every customer's rows, in the order of their ids. Each partition's are in order. */
export async function mergeBlocks(
  workers: FileWorkers,
  onRows: (block: TableBlock, at: number) => void,
): Promise<void> {
  const firsts = await workers.onEach(async (worker, index): Promise<Cursor[]> => {
    const asked = Array.from({ length: AHEAD }, () => worker.nextBlock(index));
    const next = async (): Promise<TableBlock | undefined> => {
      asked.push(worker.nextBlock(index));
      const block = await asked.shift();
      return block?.ids.length === 0 ? next() : block;
    };
    const block = await next();
    return block ? [{ block, at: 0, next }] : [];
  });
  const cursors = firsts.flat();
  while (cursors.length > 0) {
    let least = cursors[0];
    for (const cursor of cursors)
      if (cursor.block.ids[cursor.at] < least.block.ids[least.at]) least = cursor;
    onRows(least.block, least.at++);
    if (least.at < least.block.ids.length) continue;
    const block = await least.next();
    if (block) Object.assign(least, { block, at: 0 });
    else cursors.splice(cursors.indexOf(least), 1);
  }
}
