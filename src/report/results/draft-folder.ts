import { mkdirSync, mkdtempSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Fault, messageOf } from '../../base/errors.js';

/** A temporary folder inside `--out`. Results are written there first, so a failed run replaces nothing. */
export class DraftFolder {
  readonly path: string;
  readonly #isOutNew: boolean;

  constructor(private readonly out: string) {
    try {
      this.#isOutNew = mkdirSync(out, { recursive: true }) !== undefined;
      this.path = mkdtempSync(join(out, '.draft-'));
    } catch (error) {
      throw new Fault(`Cannot write to ${out}: ${messageOf(error)}. Pass another --out.`);
    }
  }

  /** Also removes `--out`, if this run made it and left it empty. */
  remove(): void {
    rmSync(this.path, { recursive: true, force: true });
    if (this.#isOutNew && readdirSync(this.out).length === 0) rmdirSync(this.out);
  }
}
