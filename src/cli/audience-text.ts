import { LEAST_BUYERS, LEAST_CUSTOMERS } from '../audiences/lift.js';
import type { AudienceSummary, Audiences } from '../audiences/summary.js';
import type { AudienceSizes } from '../audiences/tally.js';
import { count } from '../base/count-text.js';
import { formatTable, twoDecimals } from './table.js';

const signed = (value: number): string => `${value > 0 ? '+' : ''}${twoDecimals(value)}`;

export function formatLift({
  lift,
  holdout,
  measureDays,
  treated,
  control,
}: AudienceSummary): string {
  if (holdout === 0) return 'nobody is held out, so there is no lift to measure';
  const groups = `${count(treated.customers)} treated and ${count(control.customers)} held out`;
  if (!lift)
    return `too early to tell: ${groups} have had their ${measureDays} days, and it takes ${LEAST_CUSTOMERS} of each and ${LEAST_BUYERS} buyers`;
  return `a lift of ${signed(lift.spendPerCustomer)} a customer in ${measureDays} days (95%: ${signed(lift.low)} to ${signed(lift.high)}), from ${groups}`;
}

export function formatAudiences({ audiences }: Audiences): string {
  const all = Object.entries(audiences);
  if (all.length === 0) return 'The config has no audiences.';
  const rows = all.map(([name, { members, heldOut, delivery }]) => [
    name,
    ...[members, heldOut].map(count),
    ...(delivery ? [delivery.waiting, delivery.givenUp].map(count) : ['-', '-']),
  ]);
  const notes = all.flatMap(([name, each]) => [
    ...each.waitingFor.map(({ message }) => `${name} is waiting, and takes nobody in: ${message}`),
    `${name}: ${formatLift(each)}.`,
    ...(each.delivery?.failure
      ? [`${name}: the last request to its webhook failed: ${each.delivery.failure}.`]
      : []),
  ]);
  const header = ['audience', 'members', 'held out', 'waiting', 'given up'];
  return `${formatTable([header, ...rows])}\n\n${notes.join('\n')}`;
}

export function formatAudienceSizes(sizes: AudienceSizes): string {
  const rows = Object.entries(sizes).map(([name, { members, heldOut }]) => [
    name,
    ...[members, heldOut, members - heldOut].map(count),
  ]);
  return formatTable([['audience', 'members', 'held out', 'in its CSV'], ...rows]);
}
