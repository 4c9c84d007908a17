import { inLowerCase } from '../../../events/email.js';
import { ABSENT, type EventBatch } from '../../../events/event-batch.js';
import { ANONYMISED_ADDRESS, meansGuest } from '../../../events/placeholder-ids.js';
import { quote } from '../../../events/refusal.js';
import type { Row } from '../formats/row.js';
import type { Head } from '../layout/header.js';
import type { Columns } from '../layout/roles.js';
import type { Reading } from '../reading.js';
import type { Remarks } from '../remarks.js';
import { IdColumn } from './id-column.js';

/** WordPress anonymises a phone number by making every digit 0. */
const ERASED_PHONE = /^\+?0[0 ()-]{6,}$/;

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

/** One name, as different keyboards and programs write it: accents composed, Latin letters and digits narrow, and plain spaces. */
const spelledPlainly = (id: string): string =>
  id
    .normalize('NFC')
    .replace(/[０-９Ａ-Ｚａ-ｚ＠．＿－]/g, (wide) => wide.normalize('NFKC'))
    .replace(/[\u00ad\u200b\u2060\ufeff]/g, '')
    .replace(/\p{Zs}/gu, ' ');

/**
 * Reads a row's customer id. E-mail addresses are put in lower case, an empty id falls back to
 * the e-mail address or phone number, and a guest has no id.
 */
export class CustomerColumn {
  /** Whether the last id was a code or a lower-case address, which `ColumnWarnings` can skip. */
  isPlain = false;
  /** The last id as it was written, if its spaces or letters had to be tidied. Earlier releases stored that one. */
  untidyId: string | undefined;
  /** The first that is filled serves. */
  readonly #columns: IdColumn[];
  readonly #isZeroAGuest: boolean;

  constructor(
    head: Head,
    { customer, email, phone, time }: Columns,
    reading: Reading,
    private readonly remarks: Remarks,
  ) {
    // A spreadsheet rounds phone numbers too, and one that is only a stand-in need not stop the run.
    this.#columns = [customer, email, phone]
      .filter((index) => index !== undefined)
      .map(
        (index) =>
          new IdColumn(
            head,
            index,
            remarks,
            reading.roundedIds ?? (index === phone ? 'drop' : undefined),
          ),
      );
    // A customer table has each id once, so its row counts cannot show that 0 is a guest.
    this.#isZeroAGuest = time !== undefined && isZeroAGuest(head.cells(customer as number));
  }

  /** Puts the id among the batch's texts, and returns its place. */
  read(row: Row, events: EventBatch): number {
    this.untidyId = undefined;
    for (const column of this.#columns) {
      const place = column.read(row, events);
      if (place === ABSENT) continue;
      this.isPlain =
        column === this.#columns[0] && (column.isCode || isLowerCaseAddress(events, place));
      if (this.isPlain) return place;
      const written = events.textAt(place) as string;
      const plain = spelledPlainly(written);
      if (plain !== written) this.untidyId = inLowerCase(written);
      const id = this.#tidied(plain, row.line);
      return id === written ? place : events.addText(id);
    }
    return ABSENT;
  }

  #tidied(id: string, line: number): string | undefined {
    const isGuest = id === '0' ? this.#isZeroAGuest : meansGuest(id) || ERASED_PHONE.test(id);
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
  const length = events.endOf(place) - events.startOf(place);
  return (
    hasAt && !(length === ANONYMISED_ADDRESS.length && events.textAt(place) === ANONYMISED_ADDRESS)
  );
}
