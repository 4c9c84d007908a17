// Edits of saved audiences. All go through partition 0, in sequence, so that each can be checked
// against the revision that its author saw. Saved audiences are rows of that partition, and are
// committed like any others.

import { Unavailable } from '../base/errors.js';
import { MOST_AUDIENCES } from '../config/audiences-schema.js';
import type { SavedAudience } from '../config/saved-audience.js';
import type { Rows } from '../customers/row-key.js';
import { SAVED_AUDIENCES_PREFIX } from '../engine/partition-state.js';
import { getNumbered, putJson } from '../store/json-rows.js';
import type { SavedAudiences } from './saved-audiences.js';

export interface AudienceEdit extends Pick<SavedAudience, 'name' | 'definition'> {
  /** The revision that the audience must have: 0 if it must not exist yet, and `any` if it must exist. */
  expected?: number | 'any';
}

export type Edited =
  { revision: number; isNew: boolean } | { refusal: 'changed' | 'unknown' | 'full' };

interface Request {
  edit: AudienceEdit;
  resolve(edited: Edited): void;
  reject(error: Error): void;
}

export const storedAudiences = (rows: Rows): SavedAudience[] =>
  getNumbered(rows, SAVED_AUDIENCES_PREFIX);

export class AudienceEditor {
  readonly #waiting: Request[] = [];
  readonly #applied: (Request & { edited: Edited; saved?: SavedAudience })[] = [];
  #isClosed = false;

  constructor(
    private readonly rows: Rows,
    private readonly audiences: SavedAudiences,
  ) {}

  get hasWork(): boolean {
    return this.#waiting.length > 0;
  }

  /** Resolves once the edit is durable. */
  request(edit: AudienceEdit): Promise<Edited> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ edit, resolve, reject });
      if (this.#isClosed) this.close();
    });
  }

  /**
   * Must be called within a commit. Returns the changes, which must be shared with the other
   * partitions.
   */
  applyEdits(): SavedAudience[] {
    return this.#waiting.splice(0).flatMap((request) => {
      const outcome = this.#apply(request.edit);
      this.#applied.push({ ...request, ...outcome });
      return outcome.saved ?? [];
    });
  }

  onCommitted(): void {
    for (const { resolve, edited, saved } of this.#applied.splice(0)) {
      if (saved) this.audiences.adopt(saved);
      resolve(edited);
    }
  }

  close(): void {
    this.#isClosed = true;
    for (const { reject } of [...this.#applied.splice(0), ...this.#waiting.splice(0)])
      reject(
        new Unavailable(
          'Shoal is stopping or moving a partition. Read the audience to see whether it was changed',
        ),
      );
  }

  #apply({ name, definition, expected }: AudienceEdit): { edited: Edited; saved?: SavedAudience } {
    const all = storedAudiences(this.rows);
    const index = all.findIndex((each) => each.name === name);
    const present = all[index]?.definition ? all[index].revision : 0;
    if (definition === null && present === 0) return { edited: { refusal: 'unknown' } };
    if (expected === 'any' ? present === 0 : (expected ?? present) !== present)
      return { edited: { refusal: 'changed' } };
    if (present === 0 && all.filter((each) => each.definition).length >= MOST_AUDIENCES)
      return { edited: { refusal: 'full' } };
    const revision = 1 + all.reduce((most, each) => Math.max(most, each.revision), 0);
    const saved = { name, revision, definition };
    putJson(this.rows, SAVED_AUDIENCES_PREFIX + (index < 0 ? all.length : index), saved);
    return { edited: { revision, isNew: present === 0 }, saved };
  }
}
