// Two passes over the customers. The first converts format 2's rows to use a sales log. The second
// supplies what formats 1 and 2 both lacked: each day's buyer count, the attribute names, and which
// customers a load of history holds. It also allows for neither format reading text such as "yes"
// as a boolean.

import { recordSale } from '../../customers/sales/record-sale.js';
import { keepingTrials } from '../../customers/sales/totals-cache.js';
import { KEPT_DAYS } from '../../engine/buyer-counts.js';
import { NO_LOAD } from '../../engine/history-load.js';
import type { Partition } from '../../engine/partition.js';
import type { Progress } from '../../engine/progress.js';
import type { Audience } from '../../models/definitions/audience.js';
import { needsOfCondition } from '../../models/definitions/conditions.js';
import { flagOf } from '../../models/definitions/expression.js';
import type { Settings } from '../../models/definitions/settings.js';
import { HASHES } from '../row-store.js';
import { carryJourneys } from './carried-journeys.js';
import { CarriedSales } from './carried-sales.js';
import { takeOldCustomer } from './format-2-rows.js';

const SLICE_CUSTOMERS = 8_192;

/** Adds the counters that formats 1 and 2 lack. A load that was under way restarts at `folding`. */
export function upgradeProgress(old: Partial<Progress>): Partial<Progress> {
  const { number = 0, phase = 'over' } = old.load ?? {};
  const load =
    phase === 'over'
      ? { ...NO_LOAD, number }
      : { ...NO_LOAD, number: number + 1, phase: 'folding' as const };
  return {
    ...old,
    load,
    watermark: old.now ?? null,
    carriedUpTo: old.newest ?? null,
    countedUpTo: 0,
    spelledUpTo: 0,
  };
}

/** Rewrites the next slice of customers. Returns false if there was none left. */
export async function convertNextCustomers({ state, settings }: Partition): Promise<boolean> {
  const { progress } = state;
  if (progress.convertedUpTo === null) return false;
  const to = state.endOfSlice(progress.convertedUpTo, SLICE_CUSTOMERS);
  await state.rows.scan(progress.convertedUpTo, to, (id, row) => {
    const [customer, sales] = [state.create(id), new CarriedSales()];
    const steps = takeOldCustomer(row, customer, sales, settings.calendar);
    keepingTrials(customer, () => {
      for (const sale of sales.entries()) recordSale(customer, sale);
    });
    carryJourneys(customer, steps, settings.journeyIdleMs);
    state.save(customer);
  });
  progress.convertedUpTo = to < HASHES ? to : null;
  return true;
}

/** Returns a function that gives the audiences that read an attribute. */
function readersOf(settings: Settings): (name: string) => Audience[] {
  const all = settings.audiences.map((audience) => ({
    audience,
    names: [
      ...audience.when.expression.optionalNames,
      ...needsOfCondition(audience.when, settings).flatMap(({ attributes }) => attributes),
    ],
  }));
  return (name) => all.filter(({ names }) => names.includes(name)).map(({ audience }) => audience);
}

/** Runs the second pass over the next slice of customers. Returns false if there was none left. */
export async function countNextBuyers({ state, settings, audiences }: Partition): Promise<boolean> {
  const { progress } = state;
  const { countedUpTo, newest, buyers, load } = progress;
  if (countedUpTo === null) return false;
  const lastDay = settings.calendar.dayOf(newest ?? 0);
  const firstDay = lastDay - KEPT_DAYS;
  const readers = readersOf(settings);
  const to = await state.scan(countedUpTo, SLICE_CUSTOMERS, (customer) => {
    const days = [...(customer.archive?.between(firstDay, lastDay) ?? []), ...customer.ledger];
    for (const { day, lines } of days)
      if (day >= firstDay && lines > 0) buyers[day] = (buyers[day] ?? 0) + 1;
    audiences.attributeNames.noteCustomer(customer);
    // A text attribute that now counts as a boolean may make existing customers match. Unsettle the
    // audience, so that they are skipped and not all announced at once.
    for (const { name, value } of customer.attributes)
      if (typeof value === 'string' && flagOf(value) !== undefined)
        for (const audience of readers(name)) audiences.roster.unsettle(audience);
    if (load.phase === 'over') return;
    customer.isHeld = true;
    load.changed++;
    state.save(customer);
  });
  progress.countedUpTo = to < HASHES ? to : null;
  // Assume that the stored days had no gap in sales.
  if (progress.now !== null) progress.gaps.checkedUpTo = settings.calendar.dayOf(progress.now);
  return true;
}
