// A transactional outbox for messages to destinations. The messages are rows of the partition, so
// they are committed atomically with their cause, and move with the partition.
import { addressOf, asAddress } from '../customers/address.js';
import type { CustomerRow } from '../customers/customer.js';
import type { Rows } from '../customers/row-key.js';
import { type Destination, webhookOf } from '../models/definitions/destination.js';
import type { AudienceChange } from './change.js';
import { type Erasure, queueErasure } from './outbox/erasure.js';
import {
  dropEndedEntries,
  dropUnsentEntries,
  misaddressed,
  openLine,
  restart,
} from './outbox/lines.js';
import {
  type ChangeMessage,
  isEmpty,
  type Line,
  lineFor,
  openSent,
  openWaiting,
  type Sent,
  type Waiting,
  waitingOf,
} from './outbox/rows.js';

const isEntry = ({ change }: ChangeMessage): boolean => change === 'entered';
const hasMessages = ({ messages }: Line): boolean => messages.length > 0;

export class Outbox {
  /** The customers whose waiting messages have changed since this was last cleared. */
  readonly touched = new Set<string>();
  readonly #destinations: Map<string, Destination>;

  /** `counts.outboxRows` is committed with the rows. While it is 0, lookups are skipped. */
  constructor(
    private readonly rows: Rows,
    private readonly counts: { outboxRows: number },
    destinations: readonly Destination[],
  ) {
    this.#destinations = new Map(destinations.map((each) => [each.name, each]));
  }

  /** Queues a change for the destinations named in `sentTo`, and for its audience's own webhook. */
  add(
    news: AudienceChange,
    customer: CustomerRow,
    sentTo: readonly string[],
    wallTime: number,
  ): void {
    const names = [...sentTo, webhookOf(news.audience)];
    if (this.counts.outboxRows === 0 && !names.some((name) => this.#destinations.has(name))) return;
    const { customerId, ...change } = news;
    this.edit(customerId, (waiting, sent) => {
      for (const name of new Set(names)) {
        const destination = this.#destinations.get(name);
        if (!destination) addBehindKept(lineFor(waiting.changes, name), change);
        else if (isEntry(change)) addEntry(waiting, sent, destination, change, customer, wallTime);
        else addExit(waiting, sent, destination, change, wallTime);
      }
    });
    if (change.cause === 'optedOut') this.withdrawEntries(customerId, wallTime);
  }

  /**
   * Drops the waiting entries of a customer who has opted out. If an entry may already have been
   * delivered, its exit is still sent.
   */
  withdrawEntries(customerId: string, wallTime: number): void {
    if (!this.#waitingChanges(customerId).some(({ messages }) => messages.some(isEntry))) return;
    this.edit(customerId, ({ changes }, sent) => {
      for (const line of changes) {
        dropUnsentEntries(line, sent);
        line.messages = line.messages.filter((each) => !isEntry(each));
        if (line.isUnidentified) restart(line, wallTime);
      }
    });
  }

  /** Redirects the customer's unsent entries to their current address, if that has changed. */
  readdress(customer: CustomerRow, wallTime: number): void {
    if (this.counts.outboxRows === 0 || asAddress(customer.id)) return;
    const needsAddress = (line: Line): boolean =>
      this.#destinations.get(line.destination)?.needsAddress === true;
    const lines = this.#waitingChanges(customer.id).filter(needsAddress);
    const address = lines.length > 0 ? addressOf(customer) : undefined;
    if (!address || lines.every((line) => misaddressed(line, address).length === 0)) return;
    this.edit(customer.id, ({ changes }, { entries }) => {
      for (const line of changes.filter(needsAddress))
        for (const entry of misaddressed(line, address)) {
          entry.address = address;
          for (const each of entries)
            if (each.id === entry.id && each.destination === line.destination)
              each.address = address;
          if (line.isUnidentified) restart(line, wallTime);
        }
    });
  }

  /**
   * Replaces the customer's waiting messages with erasure notices. Once those are delivered, no
   * outbox row contains the id.
   */
  erase(erasure: Erasure): void {
    this.edit(erasure.customerId, (waiting, sent) => {
      if (isEmpty(waiting) && isEmpty(sent)) return;
      const notices: Waiting = { changes: [], profiles: [] };
      for (const name of this.#destinations.keys())
        queueErasure(notices, name, waiting, sent, erasure);
      Object.assign(waiting, notices);
      Object.assign(sent, { entries: [], profiles: [] });
    });
  }

  /**
   * Edits a customer's two outbox rows. Empty queues are removed, and only changed rows are
   * written.
   */
  edit(customerId: string, change: (waiting: Waiting, sent: Sent) => void): void {
    const [waitingRow, sentRow] = [
      openWaiting(this.rows, customerId),
      openSent(this.rows, customerId),
    ];
    const waiting = waitingRow.value;
    const wasEmpty = isEmpty(waiting);
    change(waiting, sentRow.value);
    waiting.changes = waiting.changes.filter(hasMessages);
    waiting.profiles = waiting.profiles.filter(hasMessages);
    sentRow.save();
    if (!waitingRow.save()) return;
    this.counts.outboxRows += Number(wasEmpty) - Number(isEmpty(waiting));
    this.touched.add(customerId);
  }

  #waitingChanges(customerId: string): Line<ChangeMessage>[] {
    return this.counts.outboxRows > 0 ? waitingOf(this.rows, customerId).changes : [];
  }
}

function addEntry(
  { changes }: Waiting,
  sent: Sent,
  { name, needsAddress, tracksAttempts }: Destination,
  change: ChangeMessage,
  customer: CustomerRow,
  wallTime: number,
): void {
  // Forget the delivered exits. They were kept so that an erasure would reach this destination, and
  // the new entry now ensures that.
  if (!lineFor(changes, name))
    sent.entries = sent.entries.filter((each) => each.destination !== name || !each.hasLeft);
  const address = needsAddress ? addressOf(customer) : undefined;
  const isUnsent = tracksAttempts || (needsAddress && !address) || undefined;
  openLine(changes, name, wallTime).messages.push({ ...change, address, isUnsent });
  sent.entries.push({ destination: name, id: change.id, audience: change.audience, address });
}

function addExit(
  { changes }: Waiting,
  sent: Sent,
  { name, needsAddress, tracksAttempts }: Destination,
  change: ChangeMessage,
  wallTime: number,
): void {
  const entry = sent.entries.find(
    (each) => each.destination === name && each.audience === change.audience && !each.hasLeft,
  );
  if (entry) entry.hasLeft = true;
  else if (needsAddress) return;
  const before = lineFor(changes, name);
  const wasRefused = before?.givenUp && before.messages[0].isUnsent;
  const line = openLine(changes, name, wallTime);
  line.messages.push({ ...change, address: entry?.address, isUnsent: tracksAttempts || undefined });
  if (wasRefused) dropEndedEntries(line, sent);
}

/**
 * Queues a change for a destination that is no longer in the config. The change is kept only if
 * changes for the same audience are already queued, so that resending them leaves the destination
 * with the customer's true membership. An exit and an entry that are both kept this way cancel out,
 * which bounds the row's size.
 */
function addBehindKept(line: Line<ChangeMessage> | undefined, change: ChangeMessage): void {
  const last = line?.messages.findLast(({ audience }) => audience === change.audience);
  if (!line || !last) return;
  if (last.hadNoDestination && last.change !== change.change)
    line.messages.splice(line.messages.indexOf(last), 1);
  else line.messages.push({ ...change, address: last.address, hadNoDestination: true });
}
