// A model fitted to a sample that will not change, as a file's is. It can look
// at every k more closely than the learner of a service has time for.
import { hashText } from '../base/hashing.js';
import { drawRows, seededRandom } from '../base/random.js';
import { buyerFromRow } from '../forecast/buyer.js';
import { fitExpense, MIN_EXPENSE_ROWS } from '../forecast/expense.js';
import { trainingSetOf } from '../forecast/expense-forecast.js';
import { fitSpend } from '../forecast/spend-forecast.js';
import { type Clustering, kMeans } from '../math/clustering/k-means.js';
import { Frame } from '../math/frame.js';
import { AUTO_K, bestOf, type Candidate, elbowOf } from '../segments/choose-k.js';
import { type Classification, classify } from '../segments/classifiers.js';
import type { Clusters } from '../segments/clusters.js';
import { withEnoughKnown } from '../segments/known-attributes.js';
import { separationOf } from '../segments/separation.js';
import { toPoints } from '../segments/space.js';
import {
  clustersOf,
  describe,
  distinctivenessOf,
  groupingOf,
  scoreClusters,
  spaceOf,
} from '../segments/training/describe-clusters.js';
import { definitionFor } from '../segments/training/revision.js';
import { missingData } from './definitions/columns.js';
import { membersOf, type Segmentation } from './definitions/segmentation.js';
import type { ExpenseSettings, Settings } from './definitions/settings.js';
import { SPEND } from './model.js';
import type { ModelContent } from './trainer.js';

const STARTS = 20;
const MOST_ROWS = { silhouette: 5_000, curve: 2_000, rules: 20_000, expense: 20_000 };
/** Fewer buyers than this cannot be cut into fifths. */
const MIN_SCORED = 5;

/** What a whole file allows to be said, beyond what the service says. */
export interface Findings extends Partial<Classification> {
  candidates?: Candidate[];
  elbow?: number;
  /** How many members the candidates were fitted to, if not to all. */
  sampled?: number;
}

export type Fit = { content: ModelContent; findings?: Findings } | { shortfall: string };

function fitKMeans(
  segmentation: Segmentation,
  frame: Frame,
  seed: number,
  findings: Findings,
): Clusters | undefined {
  const embedding = spaceOf(
    segmentation,
    frame,
    frame.columns.filter((column) => !segmentation.unfitted.includes(column)),
  );
  const { embedded } = embedding;
  const distinct = embedded.distinct(Math.max(...AUTO_K));
  if (distinct < 2) return undefined;
  const fit = (k: number): Clustering =>
    kMeans(embedded, k, STARTS, seededRandom(hashText(segmentation.name, seed)));
  if (segmentation.k !== 'auto') return clustersOf(segmentation, embedding, fit(segmentation.k));
  const tried = new Map(AUTO_K.filter((k) => k <= distinct).map((k) => [k, fit(k)]));
  findings.candidates = [...tried].map(([k, found]) => ({
    k,
    inertia: found.inertia,
    ...separationOf(embedded, found, MOST_ROWS.curve),
  }));
  const best = bestOf(findings.candidates, ({ k }) =>
    distinctivenessOf(segmentation, embedding, tried.get(k) as Clustering),
  );
  findings.elbow = elbowOf(findings.candidates);
  return clustersOf(segmentation, embedding, tried.get(best.k) as Clustering);
}

function fitSegmentation(written: Segmentation, sample: Frame, seed: number): Fit {
  const segmentation = definitionFor(written, sample);
  const frame = withEnoughKnown(sample, segmentation.leastKnown);
  const members = membersOf(segmentation);
  const isScores = segmentation.method === 'scores';
  const least = isScores ? MIN_SCORED : 2;
  const shortfall =
    missingData(segmentation, frame) ?? (frame.count < least && `${least} ${members}`);
  if (shortfall) return { shortfall };
  const findings: Findings = {};
  const clusters = isScores
    ? scoreClusters(segmentation, frame)
    : fitKMeans(segmentation, frame, seed, findings);
  if (!clusters) return { shortfall: `2 ${members} that differ from each other` };
  if (segmentation.classifiers) {
    const { labels } = groupingOf(clusters, frame);
    Object.assign(
      findings,
      classify(toPoints(clusters, frame), labels, clusters.segments.length, seed),
    );
  }
  const described = describe(clusters, frame, MOST_ROWS);
  // The chosen k's silhouette is now known from more rows than the curve's.
  const chosen = findings.candidates?.find(({ k }) => k === clusters.segments.length);
  if (chosen) chosen.silhouette = described.silhouette;
  return { content: { clusters: described }, findings };
}

function fitExpenseOnce(settings: ExpenseSettings, frame: Frame, seed: number): Fit {
  const random = seededRandom(seed);
  const { values } = frame.pick(drawRows(frame.count, MOST_ROWS.expense, random));
  const { transform, points, targets } = trainingSetOf(settings, new Frame(frame.columns, values));
  if (points.count < MIN_EXPENSE_ROWS) {
    const what = `profiles with a known ${settings.target.text}`;
    return { shortfall: `${MIN_EXPENSE_ROWS} ${what} (has ${points.count})` };
  }
  const fit = fitExpense(points, targets, settings, random);
  return { content: { expense: { ...transform, ...fit, signature: settings.signature } } };
}

/** Fits one model to its sample, or says what the data lacks. */
export function fitOnce(model: string, frame: Frame, settings: Settings): Fit {
  const { segmentations, expense, seed } = settings;
  const segmentation = segmentations.find(({ name }) => name === model);
  if (segmentation) return fitSegmentation(segmentation, frame, seed);
  if (model !== SPEND) return fitExpenseOnce(expense as ExpenseSettings, frame, seed);
  const spend = fitSpend(frame.rows().map(buyerFromRow), settings);
  return 'shortfall' in spend ? spend : { content: { spend } };
}
