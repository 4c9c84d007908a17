// Classifies the significant result of one comparison, and words it for a marketer.

import type { Comparison, Verdict } from './result.js';

export type Proved = Extract<
  Verdict['kind'],
  'paid' | 'lostMoney' | 'raisedSpend' | 'loweredSpend'
>;

export interface Figure {
  value: number;
  low: number;
  high: number;
}

type Estimates = Pick<Comparison, 'lift' | 'profit'>;

/** The figure that a verdict is about: profit if there is a margin, and otherwise the lift. */
export function figureOf({ lift, profit }: Estimates): Figure | null {
  if (profit) return { value: profit.perCustomer, low: profit.low, high: profit.high };
  return lift && { value: lift.spendPerCustomer, low: lift.low, high: lift.high };
}

/** Null while the interval includes 0. */
export function provedBy(estimates: Estimates): Proved | null {
  const figure = figureOf(estimates);
  if (figure === null || (figure.low <= 0 && figure.high >= 0)) return null;
  if (estimates.profit) return figure.low > 0 ? 'paid' : 'lostMoney';
  return figure.low > 0 ? 'raisedSpend' : 'loweredSpend';
}

/** Two decimals, or as many as it takes for a small amount not to read as 0. */
function moneyText(amount: number): string {
  const digits = amount !== 0 && Math.abs(amount) < 0.005 ? 4 : 2;
  return amount.toLocaleString('en', {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });
}

const PHRASES: Record<Proved, (amount: string) => string> = {
  paid: (amount) => `paid: it made a profit of about ${amount}`,
  lostMoney: (amount) => `lost money: about ${amount}`,
  raisedSpend: (amount) => `raised spend by about ${amount}`,
  loweredSpend: (amount) => `lowered spend by about ${amount}`,
};

/** A sentence about `subject`. Null if nothing is proved. */
export function provedText(subject: string, estimates: Estimates): string | null {
  const [proved, figure] = [provedBy(estimates), figureOf(estimates)];
  if (proved === null || figure === null) return null;
  const ends = [figure.low, figure.high].map(Math.abs).sort((a, b) => a - b);
  const [least, most] = ends.map(moneyText);
  const range = least === most ? '' : ` (between ${least} and ${most})`;
  const phrase = PHRASES[proved](moneyText(Math.abs(figure.value)));
  return `${subject} ${phrase} per customer${range}.`;
}

/**
 * Describes an interval that includes 0, such as "a loss of 1.20 to a profit of 3.40 per customer".
 */
export function rangeText(estimates: Estimates): string | null {
  const figure = figureOf(estimates);
  if (figure === null) return null;
  const [low, high] = [moneyText(Math.abs(figure.low)), moneyText(Math.abs(figure.high))];
  return estimates.profit
    ? `a loss of ${low} to a profit of ${high} per customer`
    : `${low} less to ${high} more spent per customer`;
}
