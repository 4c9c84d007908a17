// A checkpoint's offsets are valid only in the topics that they were read from. A topic that is
// deleted and created again keeps its name, so the checkpoint also stores each topic's id.
import { Fault } from '../../../base/errors.js';
import type { Topics } from '../topics.js';
import type { Checkpoint } from './checkpoint.js';

type Names = Pick<Topics, 'input' | 'forwarded' | 'changelog'>;

const storedId = ({ topicIds }: Checkpoint, topic: string): string | undefined =>
  topicIds.find((each) => each.topic === topic)?.id;

function remedyFor(topic: string, { input, forwarded }: Names): string {
  if (topic === forwarded) return 'Replay the input under a new kafka.prefix.';
  if (topic === input)
    return `Start under a new kafka.prefix with kafka.inputTopic: ${input}, which reads the topic from its start, and send again the events that it no longer holds.`;
  return 'Move the source and its producer to a topic with a new name, which is read from its start, or replay under a new kafka.prefix.';
}

/** Stores the topic's id if the checkpoint has none, and throws if it has a different one. */
export function checkTopicId(
  checkpoint: Checkpoint,
  topic: string,
  id: string,
  names: Names,
): void {
  const stored = storedId(checkpoint, topic);
  if (stored === undefined) checkpoint.topicIds.push({ topic, id });
  else if (stored !== id) {
    throw new Fault(
      `The topic ${topic} was deleted and created again: its id was ${stored} and is now ${id}. The offsets in ${names.changelog} belong to the old topic, so reading on could skip messages. ${remedyFor(topic, names)}`,
    );
  }
}

/**
 * Restoring a cluster's topics from a backup keeps their offsets, but may give all of them new ids.
 * If the changelog itself has a new id, the checkpoint is such a copy, so its stored topic ids are
 * discarded. Returns whether they were.
 */
export function adoptChangelogId(checkpoint: Checkpoint, changelog: string, id: string): boolean {
  const stored = storedId(checkpoint, changelog);
  if (stored === id) return false;
  const isCopy = stored !== undefined;
  checkpoint.topicIds = [...(isCopy ? [] : checkpoint.topicIds), { topic: changelog, id }];
  return isCopy;
}
