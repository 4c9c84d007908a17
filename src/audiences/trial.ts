// Measuring: what each customer spends after their first entry is added up as it is folded.
import { MS_PER_DAY } from '../events/calendar.js';
import type { Audience } from '../models/definitions/audience.js';
import type { CustomerRow } from '../state/customer.js';
import { linesOf, netOf } from '../state/ledger.js';
import type { Trial } from '../state/membership.js';

/** Amounts, and the share held out, are stored in ten-thousandths. */
const PARTS = 10_000;

export function startTrial(
  { measureDays, holdout }: Audience,
  { time, day }: { time: number; day: number },
  isControl: boolean,
  expectedSpend: number,
): Trial {
  return {
    since: time,
    day,
    days: measureDays,
    holdout: Math.round(holdout * PARTS),
    isControl,
    expected: Math.round(expectedSpend * PARTS),
    spent: 0,
    lines: 0,
  };
}

/** Trials of another length, or with another share held out, cannot be set beside the present ones. */
export const isTrialOf = (
  { measureDays, holdout }: Audience,
  trial: Trial | null,
): trial is Trial => trial?.days === measureDays && trial.holdout === Math.round(holdout * PARTS);

export const endOf = ({ since, days }: Trial): number => since + days * MS_PER_DAY;

const covers = (trial: Trial | null, time: number): trial is Trial =>
  trial !== null && time > trial.since && time <= endOf(trial);

/**
 * To be called before an event is folded, with -1, and after it, with 1. It goes by the event's own
 * time, so a later line, edit or refund of the order that caused the entry does not count either.
 */
export function weighEvent(customer: CustomerRow, time: number, sign: 1 | -1): void {
  const { memberships } = customer;
  let net: number | undefined;
  let lines = 0;
  for (let i = 0; i < memberships.length; i++) {
    const { trial } = memberships[i];
    if (!covers(trial, time)) continue;
    if (net === undefined) {
      net = netOf(customer);
      lines = linesOf(customer);
    }
    trial.spent += sign * net;
    trial.lines += sign * lines;
  }
}
