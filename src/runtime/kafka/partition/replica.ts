import { join } from 'node:path';
import { Damage, Fault } from '../../../base/errors.js';
import { cacheBytesOf } from '../../../config/cache-size.js';
import type { Link } from '../../../kafka/link.js';
import type { FetchedMessage } from '../../../kafka/message.js';
import { OutOfRange, PartitionReader } from '../../../kafka/partition-reader.js';
import { LevelDisk } from '../../../store/level-disk.js';
import { STORED_PREFIXES } from '../../../store/migrations/partition.js';
import { avroFormat, checkRecord, record } from '../../../store/record-format.js';
import { RowStore } from '../../../store/row-store.js';
import { WriteBehind } from '../../../store/write-behind.js';
import { CHECKPOINT_KEY, type Checkpoint, checkpointFormat, replicaName } from './checkpoint.js';
import type { TaskContext } from './task-context.js';

const BOOKMARK_KEY = 'bookmark';
const CHECKPOINT = Buffer.from(CHECKPOINT_KEY);

/**
 * The changelog offset of the last checkpoint that the local store holds in full. It is stored only
 * locally.
 */
interface Bookmark {
  offset: number;
  lineage: string;
  savedAt: number;
}

const bookmarkFormat = avroFormat<Bookmark>(
  record('Bookmark', { offset: 'long', lineage: 'string', savedAt: 'long' }),
);

/** A partition's local store. It is only a cache of the changelog, and is rebuilt when in doubt. */
export class Replica {
  rows: RowStore;
  #writeBehind: WriteBehind<Bookmark | undefined>;
  /** The bookmark of the last commit. Undefined during a restore. */
  #bookmark: Bookmark | undefined;

  private constructor(
    private readonly context: TaskContext,
    private readonly partition: number,
    public disk: LevelDisk,
  ) {
    [this.rows, this.#writeBehind] = this.#overDisk();
  }

  static async open(context: TaskContext, partition: number): Promise<Replica> {
    const path = join(context.config.data, replicaName(partition));
    const disk = await LevelDisk.openOrRebuild(path, ({ message }) => {
      context.log.warn({ partition }, `${message}; rebuilding it from the changelog`);
    });
    return new Replica(context, partition, disk);
  }

  get isWriting(): boolean {
    return this.#writeBehind.isWriting;
  }

  /** Replays the changelog into the local store, and returns the last checkpoint. */
  async restore(link: Link, signal: AbortSignal): Promise<Checkpoint | undefined> {
    const stored = this.disk.get(BOOKMARK_KEY);
    if (stored) {
      await this.rows.warm(STORED_PREFIXES);
      const tail = await this.#replayTail(
        link,
        bookmarkFormat.decode(BOOKMARK_KEY, stored),
        signal,
      );
      if (typeof tail !== 'string') return tail;
      const { log } = this.context;
      log.warn(
        { partition: this.partition },
        `${this.disk.path} ${tail}; rebuilding it from the changelog`,
      );
    }
    await this.disk.destroy();
    this.disk = await LevelDisk.open(this.disk.path);
    [this.rows, this.#writeBehind] = this.#overDisk();
    const whole = await this.#replay(link, undefined, signal);
    if (whole) this.commit(whole.checkpoint, whole.offset);
    return whole?.checkpoint;
  }

  /** Marks the rows in memory as committed, at the checkpoint with this changelog offset. */
  commit({ lineage }: Checkpoint, offset: number): void {
    this.rows.commit(false);
    this.#bookmark = { offset, lineage, savedAt: Date.now() };
  }

  /** Does any flushing to the local disk that is due. Call it only between commits. */
  writeBehind(isIdle: boolean): Promise<void> {
    return this.#writeBehind.step(this.#bookmark, isIdle);
  }

  flush(): Promise<void> {
    return this.#writeBehind.flush(this.#bookmark);
  }

  /**
   * Writes are not synced. Whatever a crash loses is replayed from the changelog, starting at the
   * bookmark that survives.
   */
  #overDisk(): [RowStore, WriteBehind<Bookmark | undefined>] {
    const { disk } = this;
    const { config, topics } = this.context;
    const rows = new RowStore(disk, cacheBytesOf(config) / topics.partitions);
    const save = async (bookmark: Bookmark | undefined): Promise<void> => {
      if (bookmark)
        await disk.write([[BOOKMARK_KEY, bookmarkFormat.encode(BOOKMARK_KEY, bookmark)]], false);
    };
    return [rows, new WriteBehind(rows, save)];
  }

  /**
   * Replays from the bookmark. Returns the last checkpoint, or the reason why the store cannot be
   * trusted.
   */
  async #replayTail(
    link: Link,
    bookmark: Bookmark,
    signal: AbortSignal,
  ): Promise<Checkpoint | string> {
    const isOld = Date.now() - bookmark.savedAt >= this.context.topics.tombstoneMs;
    try {
      // Start at the bookmarked checkpoint itself, so that there is always a lineage to compare.
      const tail = await this.#replay(link, bookmark.offset, signal);
      if (tail?.checkpoint.lineage !== bookmark.lineage) return 'is a copy of another changelog';
      if (isOld && tail.offset > bookmark.offset) {
        return "is older than the changelog's tombstones, and may hold deleted rows";
      }
      this.commit(tail.checkpoint, tail.offset);
      return tail.checkpoint;
    } catch (error) {
      if (error instanceof OutOfRange) return 'is a copy of another changelog';
      throw error;
    }
  }

  async #replay(
    link: Link,
    from: number | undefined,
    signal: AbortSignal,
  ): Promise<{ checkpoint: Checkpoint; offset: number } | undefined> {
    const { partition } = this;
    const { topics, log } = this.context;
    const startedAt = Date.now();
    let last: { checkpoint: Checkpoint; offset: number } | undefined;
    let records = 0;
    for await (const messages of new PartitionReader(
      link,
      topics.changelog,
      partition,
      from,
    ).readToEnd()) {
      signal.throwIfAborted();
      for (const message of messages) {
        const { key, value, offset } = this.#checked(message);
        if (value && key.equals(CHECKPOINT))
          last = { checkpoint: checkpointFormat.decode(CHECKPOINT_KEY, value), offset };
        this.rows.restore(key, value);
      }
      this.rows.commit(false);
      if (this.rows.isFull) await this.flush();
      this.rows.tidy();
      records += messages.length;
    }
    const ms = Date.now() - startedAt;
    if (records > 0)
      log.info({ partition, from: from ?? 0, records, ms }, 'Replayed the changelog');
    return last;
  }

  #checked({
    key: given,
    value,
    offset,
  }: FetchedMessage): Omit<FetchedMessage, 'timestamp'> & { key: Buffer } {
    const key = given ?? Buffer.alloc(0);
    try {
      const { changelog } = this.context.topics;
      if (value)
        checkRecord(key, value, `Offset ${offset} of ${changelog} partition ${this.partition}`);
    } catch (error) {
      // Rethrow as a `Fault`, because `Damage` would make the local store be rebuilt in an endless
      // loop.
      if (!(error instanceof Damage)) throw error;
      throw new Fault(
        `${error.message}: something other than Shoal has written to it. Restore the topic from a backup, or replay the input under a new kafka.prefix.`,
      );
    }
    return { key, value, offset };
  }
}
