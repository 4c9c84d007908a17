import { mkdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ClassicLevel } from 'classic-level';
import writeFileAtomic from 'write-file-atomic';
import { codeOf, Fault, messageOf, UsageError } from '../base/errors.js';
import { explain } from './level-disk.js';
import { FORMAT, refuseNewerFormat } from './record-format.js';

const MANIFEST = 'shoal.json';

export type RuntimeName = 'embedded' | 'kafka';

interface Manifest {
  format: number;
  runtime: RuntimeName;
}

/** The folder given by `--data`, held by one process at a time. */
export class DataFolder {
  #isMarked = false;

  private constructor(
    readonly path: string,
    private readonly runtime: RuntimeName,
    private readonly lock: ClassicLevel,
  ) {}

  static async open(path: string, runtime: RuntimeName): Promise<DataFolder> {
    try {
      await mkdir(path, { recursive: true, mode: 0o700 });
    } catch (error) {
      throw new Fault(
        `Cannot make the data folder ${path}: ${messageOf(error)}. Pass another --data.`,
      );
    }
    const folder = new DataFolder(path, runtime, await takeLock(path));
    try {
      await folder.#checkManifest();
    } catch (error) {
      await folder.close();
      throw error;
    }
    return folder;
  }

  close(): Promise<void> {
    return this.lock.close();
  }

  /**
   * Records the current format in the manifest. Call it before any row is written or upgraded, so
   * that an older Shoal never opens a half-upgraded folder.
   */
  async markFormat(): Promise<void> {
    const manifest: Manifest = { format: FORMAT, runtime: this.runtime };
    if (!this.#isMarked)
      await writeFileAtomic(join(this.path, MANIFEST), `${JSON.stringify(manifest)}\n`);
  }

  async #checkManifest(): Promise<void> {
    const { runtime } = this;
    const manifest = await readManifest(join(this.path, MANIFEST));
    if (manifest) refuseNewerFormat(manifest.format, `The data folder ${this.path}`);
    if (manifest && manifest.runtime !== runtime) {
      const how = manifest.runtime === 'kafka' ? 'with' : 'without';
      throw new UsageError(
        `The data folder ${this.path} belongs to a Shoal that runs ${how} --brokers. Pass another --data.`,
      );
    }
    this.#isMarked = manifest?.format === FORMAT;
  }
}

/**
 * Returns undefined for an unreadable manifest, which is then rewritten. That is safe because every
 * record also carries its format.
 */
async function readManifest(file: string): Promise<Manifest | undefined> {
  try {
    const manifest = JSON.parse(await readFile(file, 'utf8'));
    return typeof manifest?.format === 'number' ? manifest : undefined;
  } catch (error) {
    if (error instanceof SyntaxError || codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/**
 * Locks the folder by opening an empty LevelDB. The OS releases that lock however the process ends.
 */
async function takeLock(path: string, isRetry = false): Promise<ClassicLevel> {
  const lock = new ClassicLevel(join(path, 'lock'));
  try {
    await lock.open();
    return lock;
  } catch (error) {
    if (codeOf((error as Error).cause) === 'LEVEL_LOCKED') {
      throw new Fault(
        `The data folder ${path} is in use by another Shoal process. Stop that one, or give this one its own folder with --data.`,
      );
    }
    if (isRetry) throw explain(error, path);
    // The lock database is broken but not locked. It holds no data, so recreate it.
    await rm(lock.location, { recursive: true, force: true }).catch(() => undefined);
    return takeLock(path, true);
  }
}
