// A customer's row keys are TABLE HASH ID, followed by /PAGE for a cold row, as in C5f0c11aaann and
// L5f0c11aaann/154. The hash of the id puts customers in a random but stable order.
import type { ByteReader } from '../base/byte-reader.js';
import { writeUtf8 } from '../base/byte-writer.js';
import { hashUtf8 } from '../base/hashing.js';
import type { Span } from '../base/span.js';

const code = (letter: string): number => letter.charCodeAt(0);

export const TABLES = {
  aliases: code('A'),
  customers: code('C'),
  outbox: code('D'),
  orderOwners: code('G'),
  eventIds: code('I'),
  journeys: code('J'),
  ledgers: code('L'),
  otherIds: code('P'),
  products: code('Q'),
  sales: code('R'),
  steps: code('S'),
  sent: code('T'),
  summaries: code('U'),
  salesIndex: code('X'),
};

/** The tables that grow with a customer's history. Their rows stay in memory only while they are being read. */
const HISTORY_TABLES = [
  TABLES.orderOwners,
  TABLES.ledgers,
  TABLES.sales,
  TABLES.summaries,
  TABLES.salesIndex,
];

const IS_HISTORY = Array.from({ length: 256 }, (_, table) => HISTORY_TABLES.includes(table));

export const isHistoryTable = (table: number): boolean => IS_HISTORY[table];

/** The offset of the customer id in a key. */
export const ID_AT = 9;

const HEX = Buffer.from('0123456789abcdef');
const [SLASH, ZERO] = [code('/'), code('0')];

export const hexOf = (hash: number): string => hash.toString(16).padStart(8, '0');

/** A reusable buffer for a row key. Each `of…` method overwrites the previous key. */
export class RowKey {
  bytes = Buffer.allocUnsafeSlow(2_048);
  length = 0;
  /** The hash of the customer id for a hot row, and of the whole key for any other row. */
  hash = 0;

  ofCustomer(id: string, hash: number, table = TABLES.customers): this {
    const { bytes } = this;
    bytes[0] = table;
    for (let digit = 0; digit < 8; digit++) bytes[8 - digit] = HEX[(hash >>> (4 * digit)) & 15];
    this.length = ID_AT + writeUtf8(id, bytes, ID_AT);
    this.hash = hash;
    return this;
  }

  ofPage(id: string, hash: number, table: number, page: number): this {
    const { bytes, length } = this.ofCustomer(id, hash, table);
    let end = length + 2;
    for (let power = 10; power <= page; power *= 10) end++;
    bytes[length] = SLASH;
    for (let at = end - 1, rest = page; at > length; at--, rest = Math.floor(rest / 10))
      bytes[at] = ZERO + (rest % 10);
    this.length = end;
    this.hash = hashUtf8(bytes, 0, end);
    return this;
  }

  /** Sets the key from its stored form, for a row of any kind. */
  of(key: Buffer | string): this {
    if (3 * key.length > this.bytes.length) this.bytes = Buffer.allocUnsafeSlow(3 * key.length);
    const { bytes } = this;
    this.length = typeof key === 'string' ? bytes.write(key) : key.copy(bytes);
    this.hash = hashUtf8(bytes, bytes[0] === TABLES.customers ? ID_AT : 0, this.length);
    return this;
  }
}

/** A partition's rows. */
export interface Rows {
  /** A reader at the start of the row's body. */
  get(key: RowKey): ByteReader | undefined;
  /** The body is copied. Null deletes the row. */
  put(key: RowKey, body: Span | null): void;
}
