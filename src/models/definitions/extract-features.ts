import type { Observation } from '../../math/frame.js';
import { addHabits } from '../../segments/habits.js';
import { observationOf, prepare } from './observe.js';
import type { Segmentation } from './segmentation.js';
import type { Subject } from './subject.js';

/** A subject's features for a sample. Undefined if the segmentation is not for this subject. */
export function extractFeatures(
  segmentation: Segmentation,
  subject: Subject,
): Observation | undefined {
  if (segmentation.subject !== subject.kind) return undefined;
  const facts = subject.factsFor(segmentation);
  const variables = prepare(segmentation, facts);
  if (!variables) return undefined;
  const observation = observationOf(segmentation, facts, variables);
  if (observation && segmentation.namer.evidence === 'habits') addHabits(observation, facts);
  return observation ?? (segmentation.method === 'rules' ? new Map() : undefined);
}
