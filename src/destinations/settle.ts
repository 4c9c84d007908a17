// Records a message's delivery outcome in its queue.
import { dropEndedEntries, restart } from '../audiences/outbox/lines.js';
import type { ChangeMessage, Line, Message, Sent } from '../audiences/outbox/rows.js';
import { isChange } from './backlog.js';
import type { Outcome } from './presets/preset.js';

/** `abandoned` is for a message that may or may not have arrived. */
export type Ending = Outcome | { abandoned: string };

/**
 * Whether the message is still at the head of its queue. An opt-out, an erasure, a new address or a
 * newer profile can replace it while it is in flight.
 */
export const isFirstIn = (line: Line | undefined, { id, address }: Message): line is Line =>
  line?.messages[0].id === id && line.messages[0].address === address;

const isOfChanges = (line: Line): line is Line<ChangeMessage> => isChange(line.messages[0]);

/**
 * Whether the message only removes something. For a customer that the destination does not know,
 * that counts as delivered.
 */
const isRemoval = (message: Message): boolean =>
  isChange(message)
    ? message.change === 'left'
    : 'set' in message && Object.keys(message.set ?? {}).length === 0;

export function settleFirst(line: Line, sent: Sent, ending: Ending, wallTime: number): void {
  const [first] = line.messages;
  if (ending === 'delivered' || ('unidentified' in ending && isRemoval(first))) {
    line.messages.shift();
    restart(line, wallTime);
    return;
  }
  if ('abandoned' in ending) {
    line.givenUp = ending.abandoned;
    return;
  }
  first.isUnsent = true;
  if (isOfChanges(line)) dropEndedEntries(line, sent);
  if (line.messages[0] !== first) return;
  line.givenUp = 'refused' in ending ? ending.refused : ending.unidentified;
  if ('unidentified' in ending) line.isUnidentified = true;
}
