// The changes that wait for a webhook. They are rows of the partition, one for each customer, so they
// are committed with the change itself, move with the partition, and go with an erasure.
import { ByteWriter } from '../base/byte-writer.js';
import { hashText } from '../base/hashing.js';
import { RowKey, type Rows, TABLES } from '../state/row-key.js';
import type { AudienceChange } from './membership.js';

/** One customer's changes of one audience, oldest first. Only the first is ever on its way. */
export interface Waiting {
  audience: string;
  changes: Pick<AudienceChange, 'id' | 'change' | 'time'>[];
  /** The wall time at which the first of them began to wait, or was last asked to be sent again. */
  since: number;
  /** Why it was given up on; null while it is being tried. */
  givenUp: string | null;
}

const key = new RowKey();
const out = new ByteWriter();

const keyOf = (customerId: string): RowKey =>
  key.ofPage(customerId, hashText(customerId), TABLES.outbox, 0);

export function waitingOf(rows: Rows, customerId: string): Waiting[] {
  const row = rows.get(keyOf(customerId));
  return row ? JSON.parse(row.text()) : [];
}

export class Outbox {
  /** The customers whose rows have changed since this was last cleared. */
  readonly touched = new Set<string>();

  /** `counts.outboxRows` is committed with the rows, and spares a search where there are none. */
  constructor(
    private readonly rows: Rows,
    private readonly counts: { outboxRows: number },
  ) {}

  /** A new change takes those that were given up on along with it, since they must come first. */
  add({ id, audience, customerId, change, time }: AudienceChange, wallTime: number): void {
    this.edit(customerId, (all) => {
      const own = all.find((each) => each.audience === audience);
      if (own?.givenUp) Object.assign(own, { since: wallTime, givenUp: null });
      if (own) own.changes.push({ id, change, time });
      else all.push({ audience, changes: [{ id, change, time }], since: wallTime, givenUp: null });
    });
  }

  erase(customerId: string): void {
    if (this.counts.outboxRows > 0) this.edit(customerId, (all) => all.splice(0));
  }

  /** Whatever is left with no changes goes. */
  edit(customerId: string, change: (all: Waiting[]) => void): void {
    const all = this.counts.outboxRows > 0 ? waitingOf(this.rows, customerId) : [];
    const wasThere = all.length > 0;
    change(all);
    const left = all.filter(({ changes }) => changes.length > 0);
    if (!wasThere && left.length === 0) return;
    out.begin(0).text(JSON.stringify(left));
    this.rows.put(keyOf(customerId), left.length > 0 ? out : null);
    this.counts.outboxRows += Number(left.length > 0) - Number(wasThere);
    this.touched.add(customerId);
  }
}
