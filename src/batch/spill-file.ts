import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Fault, messageOf } from '../base/errors.js';
import type { Spill } from './line-log.js';

/** 604 MB of them. */
const HELD_LINES = 3 << 22;

/** A temporary file that loses its name at once, so that it goes however the process ends. */
export class SpillFile implements Spill {
  #file: number | undefined;

  constructor(readonly afterLines = HELD_LINES) {}

  append(bytes: Uint8Array): void {
    try {
      if (this.#file === undefined) {
        const path = join(tmpdir(), `shoal-spill-${randomUUID()}`);
        this.#file = openSync(path, 'wx+', 0o600);
        unlinkSync(path);
      }
      writeFileSync(this.#file, bytes);
    } catch (error) {
      throw new Fault(
        `The rows do not fit in memory, and cannot be put in ${tmpdir()}: ${messageOf(error)}. Set TMPDIR to a folder with 48 bytes free for each row.`,
      );
    }
  }

  read(bytes: Uint8Array, position: number): void {
    for (let done = 0; done < bytes.length; ) {
      const length = readSync(
        this.#file as number,
        bytes,
        done,
        bytes.length - done,
        position + done,
      );
      if (length === 0) throw new Fault(`A temporary file in ${tmpdir()} was cut short.`);
      done += length;
    }
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }
}
