// Decides whether an inactive customer's record has changed enough to publish again. It is compared
// with the last published record, not with yesterday's, so that small changes accumulate.
import type { Standing } from './records.js';

/**
 * An amount must change by more than this share, and a probability by more than these thousandths.
 */
export const [AMOUNT_SHARE, CHANCE_STEP] = [0.1, 20];
const [MISSING, MAX_CENTS] = [-1, 2 ** 50];

const cents = (amount: number): number => Math.min(MAX_CENTS, Math.round(100 * Math.abs(amount)));

/** The record's figures as integers, in the form that the hot row stores. */
export function figuresOf({ scores, predictions }: Standing): number[] {
  const { spend, buyProbability, expense } = predictions;
  return [
    scores ? 100 * scores.recency + 10 * scores.frequency + scores.monetary : MISSING,
    spend?.horizonDays ?? MISSING,
    buyProbability === null ? MISSING : Math.round(1_000 * buyProbability),
    spend ? cents(spend.amount) : MISSING,
    expense === null ? MISSING : cents(expense),
  ];
}

export function hasMoved(before: readonly number[], now: readonly number[]): boolean {
  const [, , , spend, expense] = before;
  const allowed = [0, 0, CHANCE_STEP, AMOUNT_SHARE * spend, AMOUNT_SHARE * expense];
  return before.some((was, i) =>
    was === MISSING || now[i] === MISSING ? was !== now[i] : Math.abs(now[i] - was) > allowed[i],
  );
}
