import { join } from 'node:path';
import { Fault } from '../../../base/errors.js';
import type { Change, ChangeList } from '../../../store/disk.js';
import { LevelDisk } from '../../../store/level-disk.js';
import { avroFormat, checkRecord, Damage, record } from '../../../store/record-format.js';
import type { Link } from '../client/link.js';
import type { FetchedMessage } from '../client/message.js';
import { OutOfRange, PartitionReader } from '../client/partition-reader.js';
import { cacheBytesOf, type Deployment } from '../deployment.js';
import { CHECKPOINT_KEY, type Checkpoint, checkpointFormat } from './checkpoint.js';

const BOOKMARK_KEY = 'bookmark';

/** Local only: the changelog offset of the last checkpoint that this copy holds in full. */
interface Bookmark {
  offset: number;
  lineage: string;
  savedAt: number;
}

const bookmarkFormat = avroFormat<Bookmark>(
  record('Bookmark', { offset: 'long', lineage: 'string', savedAt: 'long' }),
);

export const replicaName = (partition: number): string => `partition-${partition}`;

/** A partition's local store. It is only a cache of the changelog, and is rebuilt when in doubt. */
export class Replica {
  private constructor(
    private readonly deployment: Deployment,
    private readonly partition: number,
    public disk: LevelDisk,
  ) {}

  static async open(deployment: Deployment, partition: number): Promise<Replica> {
    const path = join(deployment.config.data, replicaName(partition));
    const disk = await LevelDisk.openOrRebuild(path, cacheBytesOf(deployment), ({ message }) => {
      deployment.log.warn({ partition }, `${message}; rebuilding it from the changelog`);
    });
    return new Replica(deployment, partition, disk);
  }

  /** Brings the copy up to the end of the changelog, and returns the last checkpoint. */
  async restore(link: Link, signal: AbortSignal): Promise<Checkpoint | undefined> {
    const stored = this.disk.get(BOOKMARK_KEY);
    if (stored) {
      const tail = await this.#replayTail(
        link,
        bookmarkFormat.decode(BOOKMARK_KEY, stored),
        signal,
      );
      if (typeof tail !== 'string') return tail;
      const { log } = this.deployment;
      log.warn(
        { partition: this.partition },
        `${this.disk.path} ${tail}; rebuilding it from the changelog`,
      );
    }
    await this.disk.destroy();
    this.disk = await LevelDisk.open(this.disk.path, cacheBytesOf(this.deployment));
    const whole = await this.#replay(link, undefined, signal);
    if (whole) await this.save([], whole.checkpoint, whole.offset);
    return whole?.checkpoint;
  }

  /** Not synced: whatever a crash loses is in the changelog, after the bookmark that survives. */
  async save(changes: ChangeList, { lineage }: Checkpoint, offset: number): Promise<void> {
    const bookmark = bookmarkFormat.encode(BOOKMARK_KEY, { offset, lineage, savedAt: Date.now() });
    changes.push([BOOKMARK_KEY, bookmark]);
    await this.disk.write(changes, false);
  }

  /** Returns the last checkpoint, or the reason why the copy cannot be trusted. */
  async #replayTail(
    link: Link,
    bookmark: Bookmark,
    signal: AbortSignal,
  ): Promise<Checkpoint | string> {
    const isOld = Date.now() - bookmark.savedAt >= this.deployment.topics.tombstoneMs;
    try {
      // From the bookmarked checkpoint itself, so that there is always one to compare with.
      const tail = await this.#replay(link, bookmark.offset, signal);
      if (tail?.checkpoint.lineage !== bookmark.lineage) return 'is a copy of another changelog';
      if (isOld && tail.offset > bookmark.offset) {
        return "is older than the changelog's tombstones, and may hold deleted rows";
      }
      await this.save([], tail.checkpoint, tail.offset);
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
    const { topics, log } = this.deployment;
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
      const changes = messages.map((message) => this.#changeOf(message));
      const at = changes.findLastIndex(([key]) => key === CHECKPOINT_KEY);
      const bytes = changes[at]?.[1];
      if (bytes)
        last = {
          checkpoint: checkpointFormat.decode(CHECKPOINT_KEY, bytes),
          offset: messages[at].offset,
        };
      await this.disk.write(changes, false);
      records += changes.length;
    }
    const ms = Date.now() - startedAt;
    if (records > 0)
      log.info({ partition, from: from ?? 0, records, ms }, 'Replayed the changelog');
    return last;
  }

  #changeOf({ key, value, offset }: FetchedMessage): Change {
    const name = String(key);
    try {
      const { changelog } = this.deployment.topics;
      if (value)
        checkRecord(name, value, `Offset ${offset} of ${changelog} partition ${this.partition}`);
    } catch (error) {
      // As damage, it would have the local copy rebuilt over and over.
      if (!(error instanceof Damage)) throw error;
      throw new Fault(
        `${error.message}: something other than Shoal has written to it. Restore the topic from a backup, or replay the input under a new kafka.prefix.`,
      );
    }
    return [name, value];
  }
}
