import { mkdir, rm } from 'node:fs/promises';
import { ClassicLevel } from 'classic-level';
import { Damage, Fault, messageOf } from '../base/errors.js';
import type { Change, Disk, Range } from './disk.js';
import { scrubIfDue } from './scrub.js';
import { breakSeal, refuseLostWrites, seal } from './seal.js';

/** No UTF-8 string contains this byte, so it sorts after every key with the same prefix. */
const AFTER_ALL = Buffer.from([0xff]);

const MB = 2 ** 20;

const OPTIONS = {
  valueEncoding: 'buffer',
  maxFileSize: 8 * MB,
  blockSize: 16 * 1024,
  // Rows are compactly encoded already. LevelDB also reads uncompressed blocks in place, so they
  // need no block cache.
  compression: false,
  cacheSize: MB,
};

const [BATCH_ROWS, BATCH_BYTES] = [4_096, MB / 2];

const SCRUB_CHECK_MS = 3_600_000;

type Level = ClassicLevel<string, Buffer>;

/**
 * The private batch interface of abstract-level. Going through its public `put` doubles the cost.
 */
interface NativeBatch {
  _put(key: string | Buffer, value: Buffer): void;
  _del(key: string | Buffer): void;
  _write(options: { sync: boolean }): Promise<void>;
  _clear(): void;
}

type Snapshot = ReturnType<Level['snapshot']>;

/** A snapshot of a store. Later writes are not visible in it. */
export interface FrozenDisk extends Pick<Disk, 'get' | 'scan'> {
  batches(prefix: string): AsyncIterable<[string, Buffer][]>;
  close(): Promise<void>;
}

/** A `Disk` backed by one LevelDB. */
export class LevelDisk implements Disk {
  readonly #scrubTimer: NodeJS.Timeout;
  /**
   * A pool of batches, because a batch's native memory is freed only when it is garbage-collected.
   */
  readonly #spareBatches: NativeBatch[] = [];

  private constructor(
    private readonly level: Level,
    readonly path: string,
  ) {
    scrubIfDue(level);
    this.#scrubTimer = setInterval(scrubIfDue, SCRUB_CHECK_MS, level).unref();
  }

  static async open(path: string): Promise<LevelDisk> {
    let level: Level | undefined;
    try {
      await mkdir(path, { recursive: true });
      await breakSeal(path);
      level = new ClassicLevel(path, OPTIONS);
      await level.open();
      await refuseLostWrites(path);
      return new LevelDisk(level, path);
    } catch (error) {
      await level?.close();
      throw explain(error, path);
    }
  }

  /** Opens a store that is only a cache. If it is damaged, it is deleted and opened empty. */
  static async openOrRebuild(
    path: string,
    onDamage?: (damage: Damage) => void,
  ): Promise<LevelDisk> {
    try {
      return await LevelDisk.open(path);
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      onDamage?.(error);
      await rm(path, { recursive: true, force: true });
      return LevelDisk.open(path);
    }
  }

  /** Synchronous, so that no event costs a promise. Bloom filters make a miss cheap. */
  get(key: string): Buffer | undefined {
    try {
      return this.level.getSync(key);
    } catch (error) {
      throw explain(error, this.path);
    }
  }

  async scan(
    { prefix, after, before, limit }: Range,
    snapshot?: Snapshot,
  ): Promise<[string, Buffer][]> {
    const start = after === undefined ? { gte: Buffer.from(prefix) } : { gt: Buffer.from(after) };
    const lt =
      before === undefined ? Buffer.concat([Buffer.from(prefix), AFTER_ALL]) : Buffer.from(before);
    const options = {
      ...start,
      lt,
      limit,
      snapshot,
      keyEncoding: 'buffer',
      highWaterMarkBytes: 1 << 20,
    };
    try {
      const entries = await this.level.iterator<Buffer, Buffer>(options).all();
      return entries.map(([key, value]) => [key.toString(), value]);
    } catch (error) {
      throw explain(error, this.path);
    }
  }

  /**
   * Reads all rows under a prefix with one iterator. A closed iterator keeps its last rows in native
   * memory until a full garbage collection, so paging through a large store with `scan` would leak.
   */
  async *batches(prefix: string, snapshot?: Snapshot): AsyncIterable<[string, Buffer][]> {
    const [gte, lt] = [Buffer.from(prefix), Buffer.concat([Buffer.from(prefix), AFTER_ALL])];
    const options = { gte, lt, snapshot, keyEncoding: 'buffer', highWaterMarkBytes: BATCH_BYTES };
    const iterator = this.level.iterator<Buffer, Buffer>(options);
    try {
      for (
        let rows = await iterator.nextv(BATCH_ROWS);
        rows.length > 0;
        rows = await iterator.nextv(BATCH_ROWS)
      )
        yield rows.map(([key, value]) => [key.toString(), value]);
    } catch (error) {
      throw explain(error, this.path);
    } finally {
      await iterator.close();
    }
  }

  freeze(): FrozenDisk {
    const snapshot = this.level.snapshot();
    return {
      get: (key) => this.level.getSync(key, { snapshot }),
      scan: (range) => this.scan(range, snapshot),
      batches: (prefix) => this.batches(prefix, snapshot),
      close: () => snapshot.close(),
    };
  }

  async write(changes: Iterable<Change>, sync: boolean): Promise<void> {
    const batch = this.#spareBatches.pop() ?? (this.level.batch() as unknown as NativeBatch);
    for (const [key, value] of changes) {
      if (value) batch._put(key, value);
      else batch._del(key);
    }
    try {
      await batch._write({ sync });
    } catch (error) {
      throw explain(error, this.path);
    } finally {
      batch._clear();
      this.#spareBatches.push(batch);
    }
  }

  async close(): Promise<void> {
    if (this.level.status !== 'open') return;
    clearInterval(this.#scrubTimer);
    await this.level.close();
    // If the disk is full, the store stays unsealed, and is opened next time as if after a crash.
    await seal(this.path).catch(() => undefined);
  }

  /** Closes the store and deletes it. */
  async destroy(): Promise<void> {
    clearInterval(this.#scrubTimer);
    await this.level.close();
    await rm(this.path, { recursive: true, force: true });
  }
}

/** Turns an error of LevelDB or the file system into one that names the remedy. */
export function explain(error: unknown, path: string): Error {
  if (error instanceof Fault) return error;
  const cause = error instanceof Error && error.cause ? error.cause : error;
  const detail = messageOf(cause);
  if (/no space left|quota exceeded|file too large/i.test(detail)) {
    return new Fault(
      `The disk that holds ${path} is full (${detail}). Free some space, or move the data folder, and start again. Nothing that was acknowledged or committed is lost.`,
    );
  }
  if (/corruption|no such file/i.test(detail)) return new Damage(`${path} is damaged (${detail})`);
  return new Fault(`Cannot use ${path}: ${detail}. Check the data folder's rights and its disk.`);
}
