import type { Variables } from '../models/definitions/expression.js';
import { observe, prepare } from '../models/definitions/observe.js';
import type { Subject } from '../models/definitions/subject.js';
import type { ActiveSegmentation } from '../models/model.js';
import { type Assignment, ClusterAssigner, type CurrentLabel } from './assigner.js';
import type { Scores } from './scores.js';

/** Puts the subject's features in the segmentation's row. Undefined if the segmentation is not for this subject. */
function fillRow(
  { segmentation, row }: ActiveSegmentation,
  subject: Subject,
): Variables | undefined {
  if (segmentation.subject !== subject.kind) return undefined;
  const facts = subject.factsFor(segmentation);
  const variables = prepare(segmentation, facts);
  if (!variables || observe(segmentation, facts, variables, row.clear())) return variables;
  row.clear();
  // A rule may well be about a value that is missing.
  return segmentation.method === 'rules' ? variables : undefined;
}

/** Undefined if the segmentation is not for this subject. The assignment's `row` is valid until the next call. */
export function assignSubject(
  active: ActiveSegmentation,
  subject: Subject,
  current?: CurrentLabel,
): Assignment | undefined {
  const variables = fillRow(active, subject);
  return variables && active.assigner.assign(active.row.values, variables, current);
}

/** For a segmentation by RFM scores. */
export function scoreSubject(active: ActiveSegmentation, subject: Subject): Scores | null {
  const { assigner, row } = active;
  const isScored = assigner instanceof ClusterAssigner && fillRow(active, subject);
  return isScored ? assigner.scoresOf(row.values) : null;
}
