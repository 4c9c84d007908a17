import { type Kind, type Line, lineFor, type Sent } from '../audiences/outbox/rows.js';
import type { Outbox } from '../audiences/outbox.js';

const EDITS_AT_ONCE = 2_048;

export interface Edit {
  customerId: string;
  destination: string;
  kind: Kind;
  /** Not called if the queue no longer exists. */
  change(line: Line, sent: Sent): void;
}

/**
 * Outbox edits that are waiting for the commit loop, because rows may change only within its
 * rounds.
 */
export class Edits {
  readonly #waiting: [Edit, onCommitted: () => void][] = [];
  readonly #applied: (() => void)[] = [];

  constructor(
    private readonly outbox: Outbox,
    /** Called when there are edits for a round to apply. */
    private readonly onWork: () => void,
  ) {}

  get hasWork(): boolean {
    return this.#waiting.length > 0;
  }

  /** Resolves once the edit is committed. If the partition stops first, it never does. */
  add(edit: Edit): Promise<void> {
    this.onWork();
    return new Promise((resolve) => this.#waiting.push([edit, resolve]));
  }

  /** Must be called within a round. */
  apply(): void {
    for (const [edit, onCommitted] of this.#waiting.splice(0, EDITS_AT_ONCE)) {
      this.outbox.edit(edit.customerId, (waiting, sent) => {
        const line = lineFor<Line['messages'][number]>(waiting[edit.kind], edit.destination);
        if (line) edit.change(line, sent);
      });
      this.#applied.push(onCommitted);
    }
  }

  onCommitted(): void {
    for (const onCommitted of this.#applied.splice(0)) onCommitted();
  }
}
