import { hashText } from '../base/hashing.js';
import { seededRandom } from '../base/random.js';
import { kMeans } from '../learning/clustering/k-means.js';
import { Frame, type Observation } from '../learning/frame.js';
import { scalingOf } from '../learning/running-scaler.js';
import { columnsOf, missingData } from '../models/definitions/columns.js';
import type { Segmentation } from '../models/definitions/segmentation.js';
import type { DescribedClusters } from '../models/model.js';
import { AUTO_K, bestOf, type Candidate, elbowOf } from '../models/segments/choose-k.js';
import { type Classification, classify } from '../models/segments/classifiers.js';
import { type Clusters, newClusters } from '../models/segments/clusters.js';
import { separationOf } from '../models/segments/separation.js';
import { embed, fitMetric, fitTransform, toPoints } from '../models/segments/space.js';
import {
  centresAmong,
  describe,
  groupingOf,
  scoreClusters,
} from '../models/training/describe-clusters.js';
import { membersOf } from '../models/training/segment-trainer.js';

const STARTS = 20;
const MOST_ROWS = { silhouette: 5_000, rules: 20_000 };
/** Fewer buyers than this cannot be cut into fifths. */
const MIN_SCORED = 5;

/** What a whole file allows to be said, beyond what the service says. */
export interface Findings extends Partial<Classification> {
  candidates?: Candidate[];
  elbow?: number;
  /** How many members the candidates were fitted to, if not to all. */
  sampled?: number;
}

type Fit = { clusters: Clusters; findings: Findings } | { shortfall: string };

function fitKMeans(segmentation: Segmentation, frame: Frame, seed: number): Fit {
  const transform = fitTransform(segmentation.log, frame);
  const points = toPoints(transform, frame);
  const space = { ...transform, ...fitMetric(segmentation, points, scalingOf(points)) };
  const embedded = embed(space, points);
  const distinct = embedded.distinct(Math.max(...AUTO_K));
  if (distinct < 2)
    return { shortfall: `2 ${membersOf(segmentation)} that differ from each other` };

  const fit = (k: number) =>
    kMeans(embedded, k, STARTS, seededRandom(hashText(segmentation.name, seed)));
  const findings: Findings = {};
  let { k } = segmentation;
  if (k === 'auto') {
    findings.candidates = AUTO_K.filter((each) => each <= distinct).map((each) => {
      const found = fit(each);
      return {
        k: each,
        inertia: found.inertia,
        ...separationOf(embedded, found, MOST_ROWS.silhouette),
      };
    });
    findings.elbow = elbowOf(findings.candidates);
    k = bestOf(findings.candidates).k;
  }
  const { labels, centres } = fit(k);
  return {
    clusters: newClusters(segmentation, space, centresAmong(points, labels, centres.count)),
    findings,
  };
}

/** Fits one segmentation to all its subjects at once, or says what the data lacks. */
export function fitSegmentation(
  segmentation: Segmentation,
  observations: readonly Observation[],
  seed: number,
): { clusters: DescribedClusters; findings: Findings } | { shortfall: string } {
  const frame = Frame.from(columnsOf(segmentation, observations), observations);
  const isScores = segmentation.method === 'scores';
  const least = isScores ? MIN_SCORED : 2;
  const shortfall =
    missingData(segmentation, frame) ??
    (frame.count < least && `${least} ${membersOf(segmentation)}`);
  if (shortfall) return { shortfall };
  const fit = isScores
    ? { clusters: scoreClusters(segmentation, frame), findings: {} }
    : fitKMeans(segmentation, frame, seed);
  if ('shortfall' in fit) return fit;
  const { clusters, findings } = fit;
  if (segmentation.classifiers) {
    const { labels } = groupingOf(clusters, frame);
    Object.assign(
      findings,
      classify(toPoints(clusters, frame), labels, clusters.segments.length, seed),
    );
  }
  return { clusters: describe(clusters, frame, MOST_ROWS), findings };
}
