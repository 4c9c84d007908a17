// Operations on a `Line`: one customer's queue of messages for one destination.
import { hash } from 'node:crypto';
import {
  type ChangeMessage,
  type Line,
  lineFor,
  type Message,
  type ProfileMessage,
  type Sent,
  type Traits,
} from './rows.js';

export const messageIdOf = (...parts: unknown[]): string =>
  hash('sha256', JSON.stringify(parts)).slice(0, 32);

/** Restarts a queue's retries from now, whether or not it was given up on. */
export function restart(line: Line, wallTime: number): void {
  line.since = wallTime;
  line.givenUp = null;
  line.isUnidentified = undefined;
}

/**
 * Finds or creates the queue to add a message to. A queue that was given up on is restarted,
 * because its messages must be delivered before the new one.
 */
export function openLine<Of extends Message>(
  lines: Line<Of>[],
  destination: string,
  wallTime: number,
): Line<Of> {
  const line = lineFor(lines, destination);
  if (line?.givenUp) restart(line, wallTime);
  if (line) return line;
  lines.push({ destination, messages: [], since: wallTime, givenUp: null });
  return lines[lines.length - 1];
}

function exitAfter({ messages }: Line<ChangeMessage>, entry: ChangeMessage) {
  const later = messages.slice(messages.indexOf(entry) + 1);
  return later.find(({ audience, change }) => audience === entry.audience && change === 'left');
}

/**
 * The entries that the destination has certainly not received. Only a queue's first message is ever
 * attempted.
 */
const unsentEntries = ({ messages }: Line<ChangeMessage>): ChangeMessage[] =>
  messages.filter(({ change, isUnsent }, i) => change === 'entered' && (isUnsent || i > 0));

function dropEntry(line: Line<ChangeMessage>, entry: ChangeMessage, sent: Sent): void {
  const exit = exitAfter(line, entry);
  line.messages = line.messages.filter((each) => each !== entry && each !== exit);
  sent.entries = sent.entries.filter(
    ({ id, destination }) => id !== entry.id || destination !== line.destination,
  );
}

/** Drops each entry that the destination has certainly not received, together with its exit. */
export function dropUnsentEntries(line: Line<ChangeMessage>, sent: Sent): void {
  for (const entry of unsentEntries(line)) dropEntry(line, entry, sent);
}

/** Like `dropUnsentEntries`, but only for entries whose exit is already queued. */
export function dropEndedEntries(line: Line<ChangeMessage>, sent: Sent): void {
  for (const entry of unsentEntries(line)) if (exitAfter(line, entry)) dropEntry(line, entry, sent);
}

/** The unsent entries with no queued exit whose address differs from `address`. */
export const misaddressed = (line: Line<ChangeMessage>, address: string): ChangeMessage[] =>
  unsentEntries(line).filter((entry) => entry.address !== address && !exitAfter(line, entry));

/**
 * Queues an update of the profile at `address` from the traits `before` to `set`. It replaces any
 * update that is waiting for that address. That update may or may not have been delivered, so its
 * keys are unset too, unless `set` has them.
 */
export function queueProfile(
  line: Line<ProfileMessage>,
  address: string,
  before: Traits,
  set: Traits,
): void {
  const replaced = line.messages.find((each) => each.address === address);
  const keys = [...Object.keys({ ...before, ...replaced?.set }), ...(replaced?.unset ?? [])];
  const unset = [...new Set(keys)].filter((key) => !Object.hasOwn(set, key));
  const message = { id: messageIdOf(address, set, unset), address, set, unset };
  if (replaced) line.messages[line.messages.indexOf(replaced)] = message;
  else line.messages.push(message);
}
