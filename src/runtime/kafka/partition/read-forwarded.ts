import type { Calendar } from '../../../events/calendar.js';
import type { FetchedMessage } from '../../../kafka/message.js';
import {
  isRepeatedForward,
  OLD_ORIGIN_HEADER,
} from '../../../store/migrations/format-2-forwards.js';
import { upgradeStep } from '../../../store/migrations/format-2-merges.js';
import { fromForwarded, type Input } from '../relay-messages.js';
import type { Checkpoint } from './checkpoint.js';

/**
 * Reads a message of the forwarded topic, and upgrades it to the current format. Returns undefined
 * for a duplicate, or a message that Shoal did not write.
 */
export function readForwarded(
  message: FetchedMessage,
  { forwardedUpTo }: Pick<Checkpoint, 'forwardedUpTo'>,
  calendar: Calendar,
): Input | undefined {
  const input = fromForwarded(message);
  if (input?.address?.merge) input.address.merge = upgradeStep(input.address.merge, calendar);
  // Messages with an address or a source topic were always written in a transaction, so have no
  // duplicates.
  if (!input || input.address || input.topic) return input;
  const isOld = message.headers?.[OLD_ORIGIN_HEADER] !== undefined;
  return isRepeatedForward(forwardedUpTo, input, isOld) ? undefined : input;
}
