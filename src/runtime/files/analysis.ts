import type { AudienceSizes } from '../../audiences/tally.js';
import { sumOf } from '../../base/sum.js';
import { type Mismatches, sumMismatches } from '../../engine/mismatch-counter.js';
import { type SegmentationSummary, summarise, summariseExpense } from '../../engine/overview.js';
import type { Reasons } from '../../engine/records.js';
import { formatDay } from '../../events/calendar.js';
import { expenseModelOf } from '../../forecast/predictions.js';
import type { Findings } from '../../models/fit-once.js';
import { poolPurchases } from '../../products/recommendations/purchase-sample.js';
import { fitSignatures } from '../../products/signatures/fit-signatures.js';
import type { SignatureModel } from '../../products/signatures/signature-model.js';
import type { HeadCounts } from '../../report/head-count.js';
import type { Analysis, Fitted } from '../../report/results/analysis.js';
import type { TableBlock } from '../../report/results/result-tables.js';
import type { FileRun, Folded } from './file-run.js';
import type { Swept } from './file-sweep.js';
import { fitModels } from './fit-models.js';
import { mergeBlocks } from './merge-blocks.js';
import { samplePurchases } from './recommend.js';
import { refuseUnknownSegments } from './seen-attributes.js';

/** Up to so many, the report gets them all, since it may hold their table. Of more it gets a sample. */
const MOST_REPORTED = { customers: 65_536, steps: 150_000 };
const REPORT_SAMPLE = 12_000;

export interface AnalysisOptions {
  /** Gives what takes the rows of customers.csv and journeys.csv. */
  tablesFor?(fitted: Fitted): (block: TableBlock, at: number) => void;
  /** Someone whose reasons are wanted. */
  asked?: string;
}

export interface Analysed extends Analysis {
  headCounts: HeadCounts[];
  audiences: AudienceSizes;
  mismatches: Mismatches;
  reasons: Reasons | undefined;
}

/** Inertia is a sum over the members, so that of a sample is scaled up to them all. */
function scaled(
  { found, fitted }: { found: Findings; fitted: number },
  { population }: SegmentationSummary,
): Findings {
  const weight = population.size / fitted;
  const candidates = found.candidates?.map((each) => ({ ...each, inertia: weight * each.inertia }));
  return candidates ? { ...found, candidates, ...(weight > 1 && { sampled: fitted }) } : found;
}

const compare = (a: string, b: string): number => (a < b ? -1 : Number(a > b));

/** Fits every model to a finished fold, and labels everyone. */
export async function analyse(
  run: FileRun,
  folded: Folded,
  { tablesFor, asked }: AnalysisOptions = {},
): Promise<Analysed> {
  const { settings, workers } = run;
  const { today } = folded;
  const { models, waiting, findings } = await fitModels(run, folded);
  refuseUnknownSegments(settings, models);
  const purchases = tablesFor && (await samplePurchases(run, today, models.all()));
  const overviewOf = (
    swept: readonly Swept[],
    signatures?: SignatureModel,
  ): Analysis['overview'] => {
    const summaries = models.active(settings.segmentations).map((active) => {
      const { name } = active.segmentation;
      const summary = summarise(
        active,
        swept.flatMap(({ tallies }) => tallies[name].tallies),
        signatures,
      );
      const fit = findings.get(name);
      return [name, { ...summary, ...(fit && scaled(fit, summary)) }];
    });
    return {
      asOf: formatDay(today),
      customers: swept.reduce((sum, { customers }) => sum + customers, 0),
      segmentations: Object.fromEntries(summaries),
      expense: summariseExpense(expenseModelOf(models, settings)),
    };
  };

  const fitted = { today, settings, models, overview: overviewOf([]) };
  const onRows = tablesFor?.(fitted);
  const shareOf = (count: number, most: number): number =>
    Number(onRows !== undefined) * (count <= most ? 1 : REPORT_SAMPLE / count);
  const shares = {
    customers: shareOf(folded.customers, MOST_REPORTED.customers),
    journeys: shareOf(folded.steps, MOST_REPORTED.steps),
  };
  const order = {
    time: folded.time,
    hasJourneys: folded.steps > 0,
    hasTables: onRows !== undefined,
    shares,
    asked,
  };
  await workers.onEach((worker, index) =>
    worker.beginSweep(index, today, models.all(), fitted.overview, order),
  );
  // The threads label their first blocks while this one fits the signatures.
  const merging = mergeBlocks(workers, onRows ?? (() => undefined));
  const signatures = purchases && fitSignatures(poolPurchases(purchases), today);
  await merging;
  const swept = await workers.onEach((worker, index) => worker.endSweep(index));
  return {
    ...fitted,
    waiting,
    overview: overviewOf(swept, signatures),
    customers: swept.flatMap(({ sample }) => sample.customers).sort((a, b) => compare(a.id, b.id)),
    journeys: swept
      .flatMap(({ sample }) => sample.journeys)
      .sort((a, b) => compare(a.customerId, b.customerId)),
    journeyCount: swept.reduce((sum, { journeys }) => sum + journeys, 0),
    audiences: Object.fromEntries(
      settings.audiences.map(({ name }) => [
        name,
        {
          members: sumOf(swept, ({ audiences }) => audiences[name].members),
          heldOut: sumOf(swept, ({ audiences }) => audiences[name].heldOut),
        },
      ]),
    ),
    mismatches: sumMismatches(swept.map(({ mismatches }) => mismatches)),
    headCounts: swept.map(({ headCounts }) => headCounts),
    reasons: swept.find(({ reasons }) => reasons)?.reasons,
  };
}
