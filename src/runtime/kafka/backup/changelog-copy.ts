// A temporary copy of the newest record of every key in the changelog. A backup is made from the copy,
// because the topic itself still has old versions of rows, and rows of customers who were erased.
import { mkdir, rm } from 'node:fs/promises';
import { sum } from '../../../base/sum.js';
import type { Link } from '../../../kafka/link.js';
import { PartitionReader } from '../../../kafka/partition-reader.js';
import type { Change, Range } from '../../../store/disk.js';
import { LevelDisk } from '../../../store/level-disk.js';
import type { StoredRow } from '../../backup/parts.js';
import { CHECKPOINT_KEY, type Checkpoint, checkpointFormat } from '../partition/checkpoint.js';

/** How many partitions are fetched concurrently. This bounds the memory. */
const READERS_AT_ONCE = 4;
const BYTES_AT_ONCE = 2 ** 20;
const SEPARATOR = '\0';

/** The partition is the key's suffix, so that one scan covers a key range in all partitions. */
const keyIn = (partition: number, key: string): string => key + SEPARATOR + partition;

function rowOf([key, record]: [string, Buffer]): StoredRow {
  const at = key.lastIndexOf(SEPARATOR);
  return { partition: Number(key.slice(at + 1)), key: key.slice(0, at), record };
}

export class ChangelogCopy {
  readonly #readers: PartitionReader[];

  private constructor(
    link: Link,
    topic: string,
    readonly partitions: number,
    private readonly disk: LevelDisk,
    private readonly isWanted: (key: string) => boolean,
  ) {
    this.#readers = Array.from(
      { length: partitions },
      (_, i) => new PartitionReader(link, topic, i),
    );
  }

  static async open(
    link: Link,
    topic: string,
    partitions: number,
    path: string,
    isWanted: (key: string) => boolean,
  ): Promise<ChangelogCopy> {
    await rm(path, { recursive: true, force: true });
    await mkdir(path, { recursive: true, mode: 0o700 });
    return new ChangelogCopy(link, topic, partitions, await LevelDisk.open(path), isWanted);
  }

  /** Copies up to the current end offsets, and yields the fraction done after each fetch. */
  async *catchUp(): AsyncGenerator<number, void> {
    const ends = await this.#ends();
    for (let behind = this.#readers; behind.length > 0; ) {
      const some = behind.slice(0, READERS_AT_ONCE);
      const isAtEnd = await Promise.all(some.map((reader) => this.#copyFetch(reader)));
      const left = some.filter(
        ({ partition, position = 0 }, i) => !isAtEnd[i] && position < ends[partition],
      );
      behind = [...left, ...behind.slice(READERS_AT_ONCE)];
      yield Math.min(1, sum(this.#readers.map(({ position = 0 }) => position)) / (sum(ends) || 1));
    }
  }

  /**
   * Whether the copy has reached every partition's end offset, so that there is no later write,
   * even in an open transaction.
   */
  async isCurrent(): Promise<boolean> {
    return (await this.#ends()).every((end, i) => end === this.#readers[i].position);
  }

  /** Each partition's checkpoint, or undefined for one that has never committed. */
  checkpoints(): (Checkpoint | undefined)[] {
    return this.#readers.map(({ partition }) => {
      const record = this.disk.get(keyIn(partition, CHECKPOINT_KEY));
      return record && checkpointFormat.decode(CHECKPOINT_KEY, record);
    });
  }

  has(partition: number, key: string): boolean {
    return this.disk.get(keyIn(partition, key)) !== undefined;
  }

  async scan(range: Range): Promise<StoredRow[]> {
    return (await this.disk.scan(range)).map(rowOf);
  }

  async *batches(prefix: string): AsyncIterable<StoredRow[]> {
    for await (const rows of this.disk.batches(prefix)) yield rows.map(rowOf);
  }

  destroy(): Promise<void> {
    return this.disk.destroy();
  }

  #ends(): Promise<number[]> {
    return Promise.all(this.#readers.map((reader) => reader.endOffset()));
  }

  /** Copies one fetch, and returns whether it reached the last stable offset. */
  async #copyFetch(reader: PartitionReader): Promise<boolean> {
    const { messages, isAtEnd } = await reader.queue(0);
    while (!messages.isEmpty) {
      const changes: Change[] = [];
      for (const { key, value } of messages.take(BYTES_AT_ONCE)) {
        const name = String(key);
        if (this.isWanted(name)) changes.push([keyIn(reader.partition, name), value]);
      }
      await this.disk.write(changes, false);
    }
    return isAtEnd;
  }
}
