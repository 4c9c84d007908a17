import { TOO_MANY_IDS } from '../../engine/fold-merge.js';
import { type Event, newMerge } from '../../events/event.js';
import { LIMITS } from '../../events/limits.js';
import type { Refusal } from '../../events/refusal.js';

/**
 * Who is who, in a run on files. The partitions fold side by side, and yet the first merge of an id
 * must win, so that is settled here in the order of the rows.
 */
export class FileMerges {
  readonly #aliases = new Map<string, string>();
  /** By person. */
  readonly #otherIds = new Map<string, string[]>();
  readonly #erasedAt = new Map<string, number>();
  /** By person, the ids whose state has yet to be handed over. */
  readonly #awaited = new Map<string, string[]>();

  get isEmpty(): boolean {
    return this.#aliases.size === 0;
  }

  isAwaited(person: string): boolean {
    return this.#awaited.has(person);
  }

  /** Whose an event is. It stays with an id whose erasure keeps it out. */
  personOf(id: string, time: number): string {
    let person = id;
    while (this.#aliases.has(person) && !this.#keepsOut(person, time))
      person = this.#aliases.get(person) as string;
    return person;
  }

  /** False if it changes nothing. */
  merge(person: string, previousId: string, time: number): boolean | Refusal {
    const isErased = this.#keepsOut(person, time) || this.#keepsOut(previousId, time);
    if (isErased || previousId === person || this.#aliases.has(previousId)) return false;
    const ids = [person, previousId]
      .flatMap((id) => this.#otherIds.get(id) ?? [])
      .concat(previousId);
    if (1 + ids.length > LIMITS.ids) return TOO_MANY_IDS;
    this.#otherIds.delete(previousId);
    this.#otherIds.set(person, ids);
    this.#aliases.set(previousId, person);
    this.#awaited.set(person, [...(this.#awaited.get(person) ?? []), previousId]);
    return true;
  }

  /** Gives the erasures of the person's other ids. */
  erase(person: string, time: number): Event[] {
    if (this.#keepsOut(person, time)) return [];
    const ids = this.#otherIds.get(person) ?? [];
    this.#otherIds.delete(person);
    this.#erasedAt.set(person, time);
    for (const id of ids) {
      this.#aliases.delete(id);
      this.#erasedAt.set(id, Math.max(time, this.#erasedAt.get(id) ?? time));
    }
    return ids.map((id) => ({ ...newMerge(id, time, { step: 'unlink' }), type: 'erase' }));
  }

  takeClaims(time: number): Event[] {
    const awaited = [...this.#awaited];
    this.#awaited.clear();
    return awaited.flatMap(([person, ids]) =>
      ids.map((id) => newMerge(id, time, { step: 'claim', person, room: LIMITS.ids })),
    );
  }

  #keepsOut(id: string, time: number): boolean {
    return time <= (this.#erasedAt.get(id) ?? -1);
  }
}
