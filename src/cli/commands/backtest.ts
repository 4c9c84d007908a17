import { count } from '../../base/count-text.js';
import { Fault, UsageError } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { formatDay } from '../../events/calendar.js';
import { type Accuracy, accuracyOf } from '../../forecast/accuracy.js';
import { type Buyer, buyerFromRow, outcomesOf } from '../../forecast/buyer.js';
import { daysSilent } from '../../forecast/buying-history.js';
import { forecastSpend } from '../../forecast/forecaster.js';
import { type Bin, binsOf, meanScores } from '../../forecast/scores.js';
import { fitSpend } from '../../forecast/spend-forecast.js';
import { SPEND } from '../../models/model.js';
import type { FileRun } from '../../runtime/files/file-run.js';
import { drawSamples, sampleSizesOf } from '../../runtime/files/fit-models.js';
import { poolOf } from '../../runtime/files/sample-parts.js';
import { formatCalibration, formatComparison } from '../backtest-text.js';
import { configFrom } from '../flags.js';
import { type FoldFlags, withFiles } from '../fold-files.js';
import { twoDecimals } from '../table.js';

interface BacktestFlags extends FoldFlags {
  config?: string;
  horizon?: string;
  cuts?: string;
  json?: boolean;
}

interface Cut extends Omit<Accuracy, 'day'> {
  cut: string;
  asOf: string;
  spent: number;
  calibration: Bin[];
}

const MOST_CUTS = 100;
const CUTS_PER_HORIZON = 3;

/** As they were on one day; at most `most` from each partition. */
async function buyersOn(run: FileRun, day: number, most: number): Promise<Buyer[]> {
  const samples = await drawSamples(run, day, { customers: most, journeys: 0 });
  const [{ columns, parts }] = samples.filter(({ model }) => model === SPEND);
  return poolOf(columns, await parts())
    .rows()
    .map(buyerFromRow);
}

/** Fits to the `earlier` buyers, and scores on what `buyers` did in the horizon to `end`. */
function scoreCut(
  earlier: Buyer[],
  buyers: Buyer[],
  end: number,
  { forecast, seed }: Config,
): Cut | { shortfall: string } {
  const { horizonDays, season } = forecast;
  const model = fitSpend(earlier, { seed, season });
  if ('shortfall' in model) return model;
  const outcomes = outcomesOf(buyers);
  const { day: _, ...scores } = accuracyOf(model, outcomes, end, horizonDays);
  return {
    cut: formatDay(end - horizonDays),
    asOf: formatDay(end),
    spent: +outcomes.reduce((sum, { spent }) => sum + spent, 0).toFixed(4),
    ...scores,
    calibration: binsOf(
      outcomes.map(({ history }) => forecastSpend(model, history, horizonDays).buyProbability),
      outcomes.map(({ bought }) => bought),
    ),
  };
}

function warnOfSilence(buyers: Buyer[], end: number, horizonDays: number): void {
  const silence = buyers.reduce((least, { now }) => Math.min(least, daysSilent(now)), Infinity);
  if (silence > Math.max(3, horizonDays / 10)) {
    console.error(
      `Nobody bought in the last ${silence} days. If the sales end on ${formatDay(end - silence)}, pass that day as --as-of.`,
    );
  }
}

/** Oldest first. */
function scoreCuts(
  files: string[],
  flags: BacktestFlags,
  config: Config,
  wanted: number,
): Promise<Cut[]> {
  const { horizonDays } = config.forecast;
  // A backtest reads no audience, so the files need not have their attributes.
  return withFiles(files, flags, { config: { ...config, audiences: {} } }, async (run, folded) => {
    const cuts: Cut[] = [];
    while (cuts.length < wanted) {
      const end = folded.today - cuts.length * Math.ceil(horizonDays / CUTS_PER_HORIZON);
      const earlier = await buyersOn(run, end - horizonDays, sampleSizesOf(folded).customers);
      const buyers = await buyersOn(run, end, folded.customers);
      const cut = scoreCut(earlier, buyers, end, config);
      if ('shortfall' in cut) {
        const remedy = cuts.length > 0 ? `--cuts ${cuts.length}` : 'a shorter --horizon';
        throw new Fault(
          `The history up to ${formatDay(end - horizonDays)}, ${folded.today - end + horizonDays} days before its end, is too little: a forecast needs ${cut.shortfall}. Pass ${remedy}, or more history.`,
        );
      }
      if (cuts.length === 0) warnOfSilence(buyers, end, horizonDays);
      cuts.unshift(cut);
    }
    return cuts;
  });
}

const formatCut = (cut: Cut): string =>
  `${count(cut.customers)} customers had bought by ${cut.cut}. In the ${cut.horizonDays} days to ${cut.asOf} they spent ${twoDecimals(cut.spent)}, net of refunds.\n\n${formatComparison(cut)}\n\n${formatCalibration(cut.calibration)}`;

export async function backtest(files: string[], flags: BacktestFlags): Promise<void> {
  const wanted = Number(flags.cuts ?? 1);
  if (!(Number.isInteger(wanted) && wanted >= 1 && wanted <= MOST_CUTS))
    throw new UsageError(`--cuts must be a whole number from 1 to ${MOST_CUTS}.`);
  const cuts = await scoreCuts(files, flags, await configFrom(flags), wanted);
  if (flags.cuts === undefined) {
    console.log(flags.json ? JSON.stringify(cuts[0], null, 2) : formatCut(cuts[0]));
    return;
  }
  const mean = {
    shoal: meanScores(cuts.map(({ shoal }) => shoal)),
    lastPeriod: meanScores(cuts.map(({ lastPeriod }) => lastPeriod)),
    standard: meanScores(cuts.map(({ standard }) => standard)),
  };
  console.log(
    flags.json
      ? JSON.stringify({ cuts, mean }, null, 2)
      : [...cuts.map(formatCut), 'The mean of these cuts:', formatComparison(mean)].join('\n\n'),
  );
}
