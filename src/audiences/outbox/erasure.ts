import { dropUnsentEntries, messageIdOf, openLine, queueProfile } from './lines.js';
import { lineFor, type Sent, type Waiting } from './rows.js';

export interface Erasure {
  customerId: string;
  /** By the stream clock, as in an `AudienceChange`. */
  time: string;
  wallTime: number;
}

/**
 * Adds to `notices` the messages that tell one destination of an erasure: an exit from each
 * audience that it may know the customer from, and the removal of their traits. A destination that
 * never received anything about the customer gets no message.
 */
export function queueErasure(
  notices: Waiting,
  destination: string,
  waiting: Waiting,
  sent: Sent,
  { customerId, time, wallTime }: Erasure,
): void {
  const isOwn = (each: { destination: string }): boolean => each.destination === destination;
  const changes = lineFor(waiting.changes, destination);
  if (changes) dropUnsentEntries(changes, sent);
  const exits = openLine(notices.changes, destination, wallTime).messages;
  // These exits are on the audiences topic too, and so keep their ids.
  exits.push(...(changes?.messages.filter(({ cause }) => cause === 'erased') ?? []));
  const known = [...sent.entries.filter(isOwn), ...(changes?.messages ?? [])];
  for (const { audience, address, id: causeId } of known) {
    if (exits.some((exit) => exit.audience === audience && exit.address === address)) continue;
    const id = messageIdOf('erased', customerId, causeId);
    exits.push({ id, audience, change: 'left', time, cause: 'erased', address });
  }

  const profiles = openLine(notices.profiles, destination, wallTime);
  profiles.messages = [...(lineFor(waiting.profiles, destination)?.messages ?? [])];
  for (const { address } of [...profiles.messages]) queueProfile(profiles, address, {}, {});
  for (const { address, traits } of sent.profiles.filter(isOwn))
    queueProfile(profiles, address, traits, {});
  for (const message of profiles.messages) message.cause = 'erased';
}
