import { seededRandom } from '../base/random.js';
import { kMeans } from '../math/clustering/k-means.js';
import type { Findings } from '../models/fit-once.js';
import type { ActiveSegmentation } from '../models/model.js';
import { AUTO_K, elbowOf } from '../segments/choose-k.js';
import { classify } from '../segments/classifiers.js';
import { separationOf } from '../segments/separation.js';
import { embed, toPoints } from '../segments/space.js';
import type { MemberSample } from './member-sample.js';
import type { ClusterStudy } from './page-data.js';
import { sampleOf } from './population.js';

const MOST_ROWS = { curves: 1_000, silhouette: 500, classifiers: 500 };
const STARTS = 4;

/** How other numbers of segments would fit. What a whole file's fit has `found` is taken as it is. */
export function studyClusters(
  { segmentation, clusters }: ActiveSegmentation,
  { frame, segments }: MemberSample,
  found: Findings & { size: number },
  seed: number,
): ClusterStudy {
  const { candidates, elbow, size } = found;
  if (!clusters || segmentation.method !== 'k-means') return { candidates: [], sampled: 0 };
  const points = toPoints(clusters, frame);
  const rows = (most: number): number[] => [...sampleOf([...segments.keys()], most)];

  let { classifiers } = found;
  if (segmentation.classifiers && !classifiers && points.count >= 10) {
    const judged = rows(MOST_ROWS.classifiers);
    const labels = Int32Array.from(judged, (row) =>
      clusters.segments.findIndex(({ id }) => id === segments[row]),
    );
    ({ classifiers } = classify(points.pick(judged), labels, clusters.segments.length, seed));
  }
  if (candidates) return { candidates, elbow, classifiers, sampled: found.sampled ?? size };

  const embedded = embed(clusters, points.pick(rows(MOST_ROWS.curves)));
  const distinct = embedded.distinct(Math.max(...AUTO_K));
  const tried = AUTO_K.filter((k) => k <= distinct).map((k) => {
    const fit = kMeans(embedded, k, STARTS, seededRandom(seed));
    return { k, inertia: fit.inertia, ...separationOf(embedded, fit, MOST_ROWS.silhouette) };
  });
  return {
    candidates: tried,
    elbow: tried.length > 0 ? elbowOf(tried) : undefined,
    classifiers,
    sampled: embedded.count,
  };
}
