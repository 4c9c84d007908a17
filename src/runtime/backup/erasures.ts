// The mark of an erasure is stored under a digest of the id, so the id's partition cannot be worked out
// from it. A restore therefore copies it to every partition that the id could belong to.
import { customerIdIn } from '../../audiences/outbox/rows.js';
import { UsageError } from '../../base/errors.js';
import { erasureKeyOf } from '../../engine/partition-state.js';
import { formatTime } from '../../events/calendar.js';
import type { BackupFile } from './backup-file.js';
import type { StoredRow } from './parts.js';
import { bodyOf, textOfKey } from './record-map.js';

export interface Mark {
  key: string;
  time: number;
  /** The partitions that had it, and how many partitions there were. */
  holders: number[];
  partitions: number;
}

/** An earlier restore may have left old copies of a mark in other partitions, so the latest time counts. */
export function marksIn(rows: readonly StoredRow[], partitions: number): Mark[] {
  const marks = new Map<string, Mark>();
  for (const { partition, key, record } of rows) {
    const time = bodyOf(record).signed();
    const known = marks.get(key);
    if (known?.time === time) known.holders.push(partition);
    else if (!known || known.time < time)
      marks.set(key, { key, time, holders: [partition], partitions });
  }
  return [...marks.values()];
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/**
 * An id's partition is its hash modulo the number of partitions. So its old partition and its new one
 * are equal modulo any divisor of both numbers: from partition 1 of 4, it goes to 1 or 5 of 8.
 */
export function mayBelongTo(mark: Mark, partition: number, partitions: number): boolean {
  const divisor = gcd(mark.partitions, partitions);
  return mark.holders.some((holder) => holder % divisor === partition % divisor);
}

/** In the order of their keys. */
async function* marksOf(file: BackupFile): AsyncGenerator<Mark> {
  for await (const part of file.parts(['erasures', 'models'])) {
    if (part.kind !== 'erasures') return;
    yield* marksIn(part.body, file.header.partitions);
  }
}

/** The erasures that were made after a backup. Only these are held in memory. */
export class LaterErasures {
  /** By key. */
  readonly marks = new Map<string, Mark>();
  /** What still waited to tell destinations of them. */
  readonly notices: StoredRow[] = [];

  /** `list` is a list of erasures or a whole backup, taken after `backup`. */
  static async between(backup: BackupFile, list: BackupFile): Promise<LaterErasures> {
    const [backedUpAt, listedAt] = [backup.header.takenAt, list.header.takenAt];
    if (listedAt < backedUpAt) {
      throw new UsageError(
        `${list.path} is of ${formatTime(listedAt)}, which is before the backup of ${formatTime(backedUpAt)}. --erasures needs a later one.`,
      );
    }
    const later = new LaterErasures();
    const earlier = marksOf(backup);
    try {
      let next = await earlier.next();
      for await (const mark of marksOf(list)) {
        while (!next.done && next.value.key < mark.key) next = await earlier.next();
        const isKnown = !next.done && next.value.key === mark.key && next.value.time >= mark.time;
        if (!isKnown) later.marks.set(mark.key, mark);
      }
    } finally {
      await earlier.return(undefined);
    }
    for await (const part of list.parts(['notices', 'models'])) {
      if (part.kind !== 'notices') break;
      for (const row of part.body) if (later.has(customerIdIn(row.key))) later.notices.push(row);
    }
    return later;
  }

  has(id: string): boolean {
    return this.timeOf(id) !== undefined;
  }

  timeOf(id: string): number | undefined {
    return this.marks.size > 0 ? this.marks.get(textOfKey(erasureKeyOf(id)))?.time : undefined;
  }
}
