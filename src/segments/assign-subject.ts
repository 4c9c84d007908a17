import { rowOf } from '../math/frame.js';
import { extractFeatures } from '../models/definitions/extract-features.js';
import { pickFigures } from '../models/definitions/observe.js';
import type { Subject } from '../models/definitions/subject.js';
import type { ActiveSegmentation } from '../models/model.js';
import { type Assignment, ClusterAssigner, type CurrentLabel } from './assigner.js';
import type { Scores } from './scores.js';

/** The figures that a segmentation reads as they stand, if it does. */
function ownFiguresOf(
  { segmentation, ofOwnFigures }: ActiveSegmentation,
  subject: Subject,
): readonly number[] | undefined {
  if (!ofOwnFigures || segmentation.subject !== subject.kind) return undefined;
  const { figures, hasPurchase } = subject.factsFor(segmentation);
  return hasPurchase || !segmentation.needsPurchase ? figures : undefined;
}

/** Undefined if the segmentation is not for this subject. The assignment's `row` is valid until the next call. */
export function assignSubject(
  active: ActiveSegmentation,
  subject: Subject,
  current?: CurrentLabel,
): Assignment | undefined {
  const { segmentation, assigner, ofOwnFigures } = active;
  const figures = ownFiguresOf(active, subject);
  if (
    figures &&
    ofOwnFigures &&
    pickFigures(figures, segmentation.ownPlaces ?? [], ofOwnFigures.spareRow)
  )
    return ofOwnFigures.assignRow(ofOwnFigures.spareRow, current);
  const features = extractFeatures(segmentation, subject);
  return features && assigner.assign(features.observation, features.variables, current);
}

const rfm = [Number.NaN, Number.NaN, Number.NaN];

/** For a segmentation by RFM scores. */
export function scoreSubject(active: ActiveSegmentation, subject: Subject): Scores | null {
  const { segmentation, assigner } = active;
  if (!(assigner instanceof ClusterAssigner)) return null;
  const figures = ownFiguresOf(active, subject);
  if (figures && pickFigures(figures, segmentation.ownPlaces ?? [], rfm))
    return assigner.scoresOf(rfm);
  const features = extractFeatures(segmentation, subject);
  return features ? assigner.scoresOf(rowOf(features.observation, assigner.features)) : null;
}
