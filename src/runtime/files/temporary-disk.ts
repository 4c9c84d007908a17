import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Fault, messageOf } from '../../base/errors.js';
import type { Change, Disk, Range } from '../../store/disk.js';
import type { LevelDisk } from '../../store/level-disk.js';

export const noRoomIn = (folder: string, error: unknown): Fault =>
  new Fault(
    `The customers do not fit in memory, and cannot be put in ${folder}. Set TMPDIR to a folder with as much room as the files take. (${messageOf(error)})`,
  );

/** A disk that is made only when the rows outgrow memory. */
export class TemporaryDisk implements Disk {
  #disk: LevelDisk | undefined;

  constructor(
    private readonly path: string,
    private readonly beforeUse: () => Promise<void>,
  ) {}

  get(key: string): Buffer | undefined {
    return this.#disk?.get(key);
  }

  async scan(range: Range): Promise<[string, Buffer][]> {
    return this.#disk?.scan(range) ?? [];
  }

  async write(changes: Iterable<Change>): Promise<void> {
    const folder = dirname(this.path);
    try {
      if (!this.#disk) {
        await this.beforeUse();
        await mkdir(folder, { recursive: true, mode: 0o700 });
        this.#disk = await (await import('../../store/level-disk.js')).LevelDisk.open(this.path);
      }
      await this.#disk.write(changes, false);
    } catch (error) {
      throw noRoomIn(dirname(folder), error);
    }
  }

  async destroy(): Promise<void> {
    await this.#disk?.destroy();
  }
}
