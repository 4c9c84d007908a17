// Upgrades the merge steps that format 2 wrote to the forwarded topic and that are still unread.

import type { Holding } from '../../customers/handover.js';
import type { RememberedId } from '../../customers/journeys/event-ids.js';
import { type Journey, type Steps, stepsOf } from '../../customers/journeys/journey.js';
import type { LedgerDay } from '../../customers/ledger-day.js';
import type { View } from '../../customers/sales/sale.js';
import type { Calendar } from '../../events/calendar.js';
import type { MergeStep } from '../../events/event.js';
import { CarriedSales, type OldVersion } from './carried-sales.js';
import { type OldMembership, upgradeMembership } from './format-2-memberships.js';

type Filter = View['filter'];
type OldPart = OldVersion & { version: { refundedLines: number } };

type OldHolding =
  | Holding
  | [kind: 'membership', membership: OldMembership]
  | [kind: 'journey', journey: Journey & { basis: { fixed: Steps[]; ordered: Steps[] } | null }]
  | [kind: 'day', filter: Filter, day: LedgerDay]
  | [kind: 'category', filter: Filter, name: string, spent: number]
  | [kind: 'order id', filter: Filter, id: RememberedId]
  | [kind: 'order', id: RememberedId, parts: OldPart[], filters: Filter[][]];

function upgradeHoldings(old: readonly OldHolding[], calendar: Calendar): Holding[] {
  const sales = new CarriedSales();
  const holdings: Holding[] = [];
  for (const each of old) {
    if (each[0] === 'day') sales.addDay(each[1], each[2]);
    else if (each[0] === 'category') sales.addCategory(each[1], each[2], each[3]);
    else if (each[0] === 'order id')
      sales.addOrderId(each[1], each[2], each[2].value >> 1, (each[2].value & 1) === 1);
    else if (each[0] === 'order') {
      const versions = each[2].map((part, i) => ({
        ...part,
        refundedLines: part.version.refundedLines,
        shares: part.shares.map((share, j) => ({ ...share, filter: each[3][i][j] })),
      }));
      sales.addOrder(each[1], versions, (time) => calendar.dayOf(time));
    } else if (each[0] === 'journey') {
      const { itemId, basis } = each[1];
      for (const steps of basis ? [...basis.fixed, ...basis.ordered] : [each[1]])
        holdings.push(['browsing', itemId, stepsOf(steps)]);
    } else if (each[0] === 'membership' && 'trial' in each[1])
      holdings.push(['membership', upgradeMembership(each[1])]);
    else holdings.push(each as Holding);
  }
  return holdings.concat(sales.entries().map((sale) => ['sale', sale]));
}

/** A step in the current format is returned unchanged. */
export function upgradeStep(step: MergeStep, calendar: Calendar): MergeStep {
  if (step.step === 'hand over')
    return { ...step, holdings: upgradeHoldings(step.holdings as OldHolding[], calendar) };
  if (!('onlyIf' in step) || typeof step.onlyIf !== 'object') return step;
  return { ...step, onlyIf: 'isUnknown' in step.onlyIf ? 'unknown' : 'carried' };
}
