import { Fault } from '../../base/errors.js';
import { toSettings } from '../../config/to-settings.js';
import { formatDay } from '../../events/calendar.js';
import { type Accuracy, accuracyOf, METHODS } from '../../models/forecast/accuracy.js';
import { buyerOf, outcomesOf } from '../../models/forecast/buyer.js';
import { daysSilent } from '../../models/forecast/buying-history.js';
import type { Scores } from '../../models/forecast/scores.js';
import { fitSpendToAll } from '../../models/forecast/spend-forecast.js';
import { configFrom } from '../flags.js';
import { type FoldFlags, foldFiles } from '../fold-files.js';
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

export async function backtest(files: string[], flags: BacktestFlags): Promise<void> {
  const config = await configFrom(flags);
  const settings = toSettings(config);
  const { horizonDays } = settings;
  const { fold, today: end } = await foldFiles(files, flags, config, settings);
  const customers = fold.customers();
  const cut = formatDay(end - horizonDays);
  const asOf = formatDay(end);

  const model = fitSpendToAll(customers, end - horizonDays, settings);
  if ('shortfall' in model) {
    throw new Fault(
      `The history up to ${cut}, ${horizonDays} days before its end, is too little: a forecast needs ${model.shortfall}. Pass a shorter --horizon, or more history.`,
    );
  }
  const buyers = customers.flatMap(({ ledger }) => buyerOf(ledger, end, horizonDays) ?? []);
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
