import type { Observation } from '../../math/frame.js';
import type { Variables } from './expression.js';
import { observe, observePlainly, prepare } from './observe.js';
import type { Segmentation } from './segmentation.js';
import type { Subject } from './subject.js';

/** One subject, as one segmentation sees it. */
export interface FeatureRow {
  observation: Observation;
  /** For rules alone. */
  variables: Variables;
  revenue: number;
}

const NO_VARIABLES: Variables = () => undefined;

/** Undefined if the segmentation is not for this subject. */
export function extractFeatures(
  segmentation: Segmentation,
  subject: Subject,
): FeatureRow | undefined {
  if (segmentation.subject !== subject.kind) return undefined;
  const facts = subject.factsFor(segmentation);
  const plain = segmentation.method === 'rules' ? undefined : observePlainly(segmentation, facts);
  if (plain) return { observation: plain, variables: NO_VARIABLES, revenue: facts.revenue };
  const variables = prepare(segmentation, facts);
  if (!variables) return undefined;
  // A rule may well be about a value that is missing.
  const observation =
    observe(segmentation, facts, variables) ??
    (segmentation.method === 'rules' ? new Map() : undefined);
  return observation && { observation, variables, revenue: facts.revenue };
}
