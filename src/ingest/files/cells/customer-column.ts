import { inLowerCase } from '../../../events/email.js';
import { ABSENT, type EventBatch } from '../../../events/event-batch.js';
import { meansGuest } from '../../../events/placeholder-ids.js';
import { quote } from '../../../events/refusal.js';
import type { Row } from '../formats/row.js';
import type { Head } from '../layout/header.js';
import type { Columns } from '../layout/roles.js';
import type { Remarks } from '../remarks.js';
import { IdColumn } from './id-column.js';

const [AT, UPPER_A, UPPER_Z] = [64, 65, 90];

/** The id 0 means a guest, unless the ids count up from 0 and it has no more rows than the others. */
function isZeroAGuest(ids: string[]): boolean {
  const counts = new Map<string, number>();
  for (const id of ids) counts.set(id, (counts.get(id) ?? 0) + 1);
  const zeros = counts.get('0') ?? 0;
  counts.delete('0');
  const numbers = [...counts.keys()].filter((id) => /^\d+$/.test(id)).map(Number);
  const isFromZero = Math.min(...numbers) <= 2 + Math.max(...numbers) / 100;
  return (
    !isFromZero || zeros > Math.max(...counts.values(), (2 * (ids.length - zeros)) / counts.size)
  );
}

/**
 * Reads a row's customer id. E-mail addresses are put in lower case, an empty id falls back to
 * the phone number, and a guest has no id.
 */
export class CustomerColumn {
  /** Whether the last id was a code or a lower-case address, which `ColumnWarnings` can skip. */
  isPlain = false;
  readonly #ids: IdColumn;
  readonly #phones: IdColumn | undefined;
  readonly #isZeroAGuest: boolean;

  constructor(
    head: Head,
    { customer, phone, time }: Columns,
    private readonly remarks: Remarks,
  ) {
    this.#ids = new IdColumn(head, customer, remarks);
    this.#phones = phone === undefined ? undefined : new IdColumn(head, phone, remarks);
    // A customer table has each id once, so its row counts cannot show that 0 is a guest.
    this.#isZeroAGuest = time !== undefined && isZeroAGuest(head.cells(customer as number));
  }

  /** Puts the id among the batch's texts, and returns its place. */
  read(row: Row, events: EventBatch): number {
    const place = this.#ids.read(row, events);
    this.isPlain = this.#ids.isCode;
    if (this.isPlain) return place;
    if (place === ABSENT) return this.#phones?.read(row, events) ?? ABSENT;
    this.isPlain = isLowerCaseAddress(events, place);
    if (this.isPlain) return place;
    const written = events.textAt(place) as string;
    const id = this.#tidied(written, row.line);
    return id === written ? place : events.addText(id);
  }

  #tidied(id: string, line: number): string | undefined {
    const isGuest = id === '0' ? this.#isZeroAGuest : meansGuest(id);
    if (!isGuest) return inLowerCase(id);
    this.remarks.add(
      `${quote(id.toLowerCase())} stands for nobody, so the row is anonymous. If it is a real customer, give it another id.`,
      line,
    );
    return undefined;
  }
}

function isLowerCaseAddress(events: EventBatch, place: number): boolean {
  let hasAt = false;
  for (let at = events.startOf(place), end = events.endOf(place); at < end; at++) {
    const byte = events.bytes[at];
    if (byte > 127 || (byte >= UPPER_A && byte <= UPPER_Z)) return false;
    hasAt ||= byte === AT;
  }
  return hasAt;
}
