import { count } from '../base/count-text.js';
import { type Accuracy, METHODS } from '../forecast/accuracy.js';
import type { Bin, Scores } from '../forecast/scores.js';
import { formatTable, percent, twoDecimals } from './table.js';

export type Comparison = Pick<Accuracy, (typeof METHODS)[number]>;

const LINES: [title: string, score: keyof Scores, format: (value: number) => string][] = [
  ['RMSE', 'rmse', twoDecimals],
  ['bias of the total', 'bias', (bias) => `${bias > 0 ? '+' : ''}${percent(bias)}`],
  ['spend in the top tenth', 'topTenthShare', percent],
  ['AUC of buying', 'auc', (auc) => auc.toFixed(3)],
  ['calibration error', 'calibrationError', percent],
  ['from low to high', 'coverage', percent],
  ['above a high over 0', 'aboveHigh', percent],
  ['next order, days off', 'nextOrderError', (days) => days.toFixed(1)],
];
const WIDTH = 40;

export function formatComparison(comparison: Comparison): string {
  const rows = LINES.map(([title, score, format]) => [
    title,
    ...METHODS.map((method) => {
      const value = comparison[method][score];
      return value === null ? '-' : format(value);
    }),
  ]);
  return formatTable([['', 'Shoal', 'last period again', 'BG/NBD × Gamma-Gamma'], ...rows]);
}

/** Each bar is the share who bought, and should end at its mark. */
export function formatCalibration(bins: readonly Bin[]): string {
  const rows = bins.map(({ customers, forecast, bought }) => {
    const bar: string[] = Array.from({ length: WIDTH + 1 }, (_, i) =>
      i < Math.round(bought * WIDTH) ? '█' : '·',
    );
    bar[Math.round(forecast * WIDTH)] = '|';
    return [bar.join(''), percent(forecast), percent(bought), count(customers)];
  });
  return formatTable([['█ bought, | forecast', 'buy probability', 'bought', 'customers'], ...rows]);
}
