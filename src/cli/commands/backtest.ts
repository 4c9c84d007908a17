import { Fault } from '../../base/errors.js';
import type { FileRun } from '../../batch/file-run.js';
import { drawSamples, sampleSizesOf } from '../../batch/fit-models.js';
import { poolOf } from '../../batch/sample-parts.js';
import { formatDay } from '../../events/calendar.js';
import { type Accuracy, accuracyOf, METHODS } from '../../models/forecast/accuracy.js';
import { type Buyer, buyerFromRow, outcomesOf } from '../../models/forecast/buyer.js';
import { daysSilent } from '../../models/forecast/buying-history.js';
import type { Scores } from '../../models/forecast/scores.js';
import { fitSpend } from '../../models/forecast/spend-forecast.js';
import { SPEND } from '../../models/model.js';
import { configFrom } from '../flags.js';
import { type FoldFlags, withFiles } from '../fold-files.js';
import { count, formatTable, percent, twoDecimals } from '../table.js';

interface BacktestFlags extends FoldFlags {
  config?: string;
  horizon?: string;

  json?: boolean;
}

const LINES: [title: string, score: keyof Scores, format: (value: number) => string][] = [
  ['RMSE', 'rmse', twoDecimals],
  ['bias of the total', 'bias', (bias) => `${bias > 0 ? '+' : ''}${percent(bias)}`],
  ['spend in the top tenth', 'topTenthShare', percent],
  ['AUC of buying', 'auc', (auc) => auc.toFixed(3)],
  ['calibration error', 'calibrationError', percent],
  ['from low to high', 'coverage', percent],
  ['above a high over 0', 'aboveHigh', percent],
];

function formatAccuracy(accuracy: Accuracy): string {
  const rows = LINES.map(([title, score, format]) => [
    title,
    ...METHODS.map((method) => {
      const value = accuracy[method][score];
      return value === null ? '-' : format(value);
    }),
  ]);
  return formatTable([['', 'Shoal', 'last period again', 'BG/NBD × Gamma-Gamma'], ...rows]);
}

/** As they were on one day; at most `most` from each partition. */
async function buyersOn(run: FileRun, day: number, most: number): Promise<Buyer[]> {
  const samples = await drawSamples(run, day, { customers: most, journeys: 0 });
  const [{ columns, parts }] = samples.filter(({ model }) => model === SPEND);
  return poolOf(columns, await parts())
    .rows()
    .map(buyerFromRow);
}

export async function backtest(files: string[], flags: BacktestFlags): Promise<void> {
  const config = await configFrom(flags);
  const { horizonDays } = config.forecast;
  const { end, earlier, buyers } = await withFiles(
    files,
    flags,
    { config },
    async (run, folded) => ({
      end: folded.today,
      earlier: await buyersOn(run, folded.today - horizonDays, sampleSizesOf(folded).customers),
      buyers: await buyersOn(run, folded.today, folded.customers),
    }),
  );
  const cut = formatDay(end - horizonDays);
  const asOf = formatDay(end);

  const model = fitSpend(earlier, config.seed);
  if ('shortfall' in model) {
    throw new Fault(
      `The history up to ${cut}, ${horizonDays} days before its end, is too little: a forecast needs ${model.shortfall}. Pass a shorter --horizon, or more history.`,
    );
  }
  const silence = buyers.reduce((least, { now }) => Math.min(least, daysSilent(now)), Infinity);
  if (silence > Math.max(3, horizonDays / 10)) {
    console.error(
      `Nobody bought in the last ${silence} days. If the sales end on ${formatDay(end - silence)}, pass that day as --as-of.`,
    );
  }

  const outcomes = outcomesOf(buyers);
  const accuracy = accuracyOf(model, outcomes, end, horizonDays);
  const spent = outcomes.reduce((sum, outcome) => sum + outcome.spent, 0);
  if (flags.json) {
    const { day: _, ...scores } = accuracy;
    console.log(JSON.stringify({ cut, asOf, spent: +spent.toFixed(4), ...scores }, null, 2));
    return;
  }
  console.log(
    `${count(outcomes.length)} customers had bought by ${cut}. In the ${horizonDays} days to ${asOf} they spent ${twoDecimals(spent)}.\n\n${formatAccuracy(accuracy)}`,
  );
}
