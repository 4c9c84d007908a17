import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ClassicLevel } from 'classic-level';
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
  private constructor(
    readonly path: string,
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
    const folder = new DataFolder(path, await takeLock(path));
    try {
      await folder.#checkManifest(runtime);
    } catch (error) {
      await folder.close();
      throw error;
    }
    return folder;
  }

  close(): Promise<void> {
    return this.lock.close();
  }

  async #checkManifest(runtime: RuntimeName): Promise<void> {
    const file = join(this.path, MANIFEST);
    const manifest = await readManifest(file);
    if (!manifest) {
      await writeFile(`${file}.new`, `${JSON.stringify({ format: FORMAT, runtime })}\n`);
      await rename(`${file}.new`, file);
      return;
    }
    refuseNewerFormat(manifest.format, `The data folder ${this.path}`);
    if (manifest.runtime === runtime) return;
    const how = manifest.runtime === 'kafka' ? 'with' : 'without';
    throw new UsageError(
      `The data folder ${this.path} belongs to a Shoal that runs ${how} --brokers. Pass another --data.`,
    );
  }
}

/** A manifest that cannot be read is written anew: every record carries its format too. */
async function readManifest(file: string): Promise<Manifest | undefined> {
  try {
    const manifest = JSON.parse(await readFile(file, 'utf8'));
    return typeof manifest?.format === 'number' ? manifest : undefined;
  } catch (error) {
    if (error instanceof SyntaxError || codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** An empty LevelDB lends its lock, which the system frees however the process ends. */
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
    // Nobody holds it, and there is nothing in it to lose.
    await rm(lock.location, { recursive: true, force: true }).catch(() => undefined);
    return takeLock(path, true);
  }
}
