// The outbox has two rows for a customer, both JSON: the messages that wait for each destination,
// and a record of what each destination has been sent.
import { ByteWriter } from '../../base/byte-writer.js';
import { hashText } from '../../base/hashing.js';
import { ID_AT, RowKey, type Rows, TABLES } from '../../customers/row-key.js';
import type { AudienceChange } from '../change.js';

export interface Message extends Pick<AudienceChange, 'id' | 'cause'> {
  /** For a destination that knows customers by e-mail address or phone number. */
  address?: string;
  /** Set while it is certain that the destination does not have this message. */
  isUnsent?: true;
}

export interface ChangeMessage extends Message, Omit<AudienceChange, 'customerId'> {
  /** Set if the change happened while its destination was not in the config. */
  hadNoDestination?: true;
}

/** A customer's segments and predictions, under keys such as `segment:rfm` and `predicted_spend`. */
export type Traits = Record<string, string | number>;

export interface ProfileMessage extends Message {
  address: string;
  /** All the traits that the profile should have. */
  set: Traits;
  /** The keys to remove, which the profile may currently have. */
  unset: string[];
}

export interface Messages {
  changes: ChangeMessage;
  profiles: ProfileMessage;
}

export type Kind = keyof Messages;
export const KINDS: readonly Kind[] = ['changes', 'profiles'];

/**
 * A FIFO queue of one customer's messages of one kind for one destination. Only the first message
 * is ever in flight.
 */
export interface Line<Of extends Message = Message> {
  destination: string;
  messages: Of[];
  /**
   * The wall time at which the first message began to wait, or at which the queue was restarted.
   */
  since: number;
  /** Why delivery was given up on, or null while it is being retried. */
  givenUp: string | null;
  /** Set if delivery was given up on because the destination cannot identify the customer. */
  isUnidentified?: true;
}

export type Waiting = { [K in Kind]: Line<Messages[K]>[] };

/** An entry that was queued. Its exit goes to the same address. */
export interface SentEntry extends Pick<ChangeMessage, 'id' | 'audience' | 'address'> {
  destination: string;
  hasLeft?: true;
}

/** The last profile that was queued. */
export interface SentProfile {
  destination: string;
  address: string;
  traits: Traits;
  /** How many ids had been merged into the customer. */
  otherIds: number;
}

/** What the destinations have received, or will have once all waiting messages are delivered. */
export interface Sent {
  entries: SentEntry[];
  profiles: SentProfile[];
}

const PAGE = 1;
const key = new RowKey();
const out = new ByteWriter();

const keyOf = (customerId: string, table: number): RowKey =>
  key.ofPage(customerId, hashText(customerId), table, PAGE);

export const customerIdIn = (rowKey: string): string =>
  rowKey.slice(ID_AT, rowKey.lastIndexOf('/'));

export const isEmpty = (row: Waiting | Sent): boolean =>
  Object.values(row).every((list) => list.length === 0);

export const lineFor = <Of extends Message>(
  lines: readonly Line<Of>[],
  destination: string,
): Line<Of> | undefined => lines.find((line) => line.destination === destination);

const NOTHING_WAITS = JSON.stringify({ changes: [], profiles: [] } satisfies Waiting);
const NOTHING_SENT = JSON.stringify({ entries: [], profiles: [] } satisfies Sent);

/** A row that has been read for editing. An empty row is deleted instead of stored. */
class OpenRow<Row> {
  readonly value: Row;
  readonly #text: string;

  constructor(
    private readonly rows: Rows,
    private readonly customerId: string,
    private readonly table: number,
    private readonly emptyText: string,
  ) {
    this.#text = rows.get(keyOf(customerId, table))?.text() ?? emptyText;
    this.value = JSON.parse(this.#text);
  }

  /** Writes `value` if it has changed, and returns whether it has. */
  save(): boolean {
    const text = JSON.stringify(this.value);
    if (text === this.#text) return false;
    out.begin(0).text(text);
    this.rows.put(keyOf(this.customerId, this.table), text === this.emptyText ? null : out);
    return true;
  }
}

export const openWaiting = (rows: Rows, customerId: string): OpenRow<Waiting> =>
  new OpenRow(rows, customerId, TABLES.outbox, NOTHING_WAITS);

export const openSent = (rows: Rows, customerId: string): OpenRow<Sent> =>
  new OpenRow(rows, customerId, TABLES.sent, NOTHING_SENT);

export function waitingOf(rows: Rows, customerId: string): Waiting {
  const row = rows.get(keyOf(customerId, TABLES.outbox));
  return row ? JSON.parse(row.text()) : { changes: [], profiles: [] };
}

export function sentOf(rows: Rows, customerId: string): Sent {
  const row = rows.get(keyOf(customerId, TABLES.sent));
  return row ? JSON.parse(row.text()) : { entries: [], profiles: [] };
}
