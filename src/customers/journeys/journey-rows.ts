// A journey consists of browsing steps, from the step log, and purchases, from the sales log. While
// a segmentation labels journeys, they are also materialized in pages hashed by item, so that a
// step finds its journey with one lookup. Otherwise they are assembled from the logs on demand.
// Both ways give the same journeys.
import type { ByteReader } from '../../base/byte-reader.js';
import type { ByteWriter } from '../../base/byte-writer.js';
import { hashText } from '../../base/hashing.js';
import { textOrder } from '../../base/text-order.js';
import { MS_PER_DAY } from '../../events/calendar.js';
import { isSold } from '../../events/event.js';
import type { ColdRows, PageLayout } from '../cold-rows.js';
import type { CustomerRow } from '../customer.js';
import { PagedSets } from '../paged-set.js';
import { TABLES } from '../row-key.js';
import { isCounted, OWN, type Sale } from '../sales/sale.js';
import {
  addStep,
  browsingOf,
  isVoid,
  type Journey,
  journeyOf,
  journeyOfSteps,
  newJourney,
  PURCHASE,
} from './journey.js';
import { clearStepLog, readStepLog, readSteps, STEP_LOG, writeSteps } from './step-log.js';

/** The bits that say which parts of a journey follow its labels. */
const [HAS_EARLIER, HAS_BROWSING] = [1, 2];

type Wanted = ((hash: number) => boolean) | undefined;

function writePaged(out: ByteWriter, journey: Journey, { names }: ColdRows): void {
  out.text(journey.itemId);
  writeSteps(out, journey);
  names.write(out, journey.labels);
  const { earlier, browsing } = journey;
  out.unsigned((earlier ? HAS_EARLIER : 0) | (browsing ? HAS_BROWSING : 0));
  if (earlier) writeSteps(out, earlier);
  if (browsing) out.list(browsing, writeSteps);
}

function readPaged(from: ByteReader, { id, names }: ColdRows): Journey {
  const journey = journeyOfSteps(id, from.text(), readSteps(from));
  journey.labels = names.read(from);
  const parts = from.unsigned();
  if (parts & HAS_EARLIER) journey.earlier = readSteps(from);
  if (parts & HAS_BROWSING) journey.browsing = from.list(readSteps);
  return journey;
}

export const JOURNEY_PAGE: PageLayout<Journey> = {
  table: TABLES.journeys,
  write: (out, journeys, owner) => out.list(journeys, (_, each) => writePaged(out, each, owner)),
  read: (from, owner) => from.list(() => readPaged(from, owner)),
};

export const JOURNEYS = new PagedSets(JOURNEY_PAGE, ({ itemId }) => hashText(itemId), {
  inline: 0,
  perPage: 8,
});

/** A hash of the customer and the item, for sampling journeys uniformly. */
export const hashOfItem = ({ cold }: CustomerRow, itemId: string): number =>
  hashText(itemId, cold.hash);

/** Whether the step log or the sales log has steps that are not yet in the journey pages. */
export const hasUnpagedSteps = (customer: CustomerRow): boolean =>
  customer.stepPages > 0 || customer.hasUnpagedSales;

/**
 * Finds an item's journey in the pages, and marks its page as dirty so that the caller may modify
 * it.
 */
export function pagedJourney({ cold, journeys }: CustomerRow, itemId: string): Journey | undefined {
  return JOURNEYS.change(cold, journeys, hashText(itemId)).find((each) => each.itemId === itemId);
}

/** Adds one step to the customer's pages, and returns its journey. */
export function addToJourney(customer: CustomerRow, step: Journey, idleMs: number): Journey {
  const existing = pagedJourney(customer, step.itemId);
  if (existing) addStep(existing, step, idleMs);
  else JOURNEYS.add(customer.cold, customer.journeys, step);
  return existing ?? step;
}

/** The purchase steps of a sales log entry, whether or not the entry has been replaced. */
export function stepsOfSale({ id, cold }: CustomerRow, sale: Sale, isWanted?: Wanted): Journey[] {
  const steps: Journey[] = [];
  if (sale.isLate || sale.layer !== OWN || sale.version?.isCancelled) return steps;
  const { passes } = cold.views[0];
  for (const line of sale.lines) {
    const { itemId, amount } = line;
    if (itemId === undefined || !isSold(sale.type, line) || passes?.(sale, line, id) === false)
      continue;
    if (isWanted?.(hashText(itemId, cold.hash)) ?? true)
      steps.push(newJourney(id, itemId, PURCHASE, sale.time, amount));
  }
  return steps;
}

function groupByItem(parts: Journey[], idleMs: number): Journey[] {
  const groups: Journey[][] = [];
  for (const place of textOrder(parts.map(({ itemId }) => itemId))) {
    const group = groups[groups.length - 1];
    if (groups.length > 0 && group[0].itemId === parts[place].itemId) group.push(parts[place]);
    else groups.push([parts[place]]);
  }
  return groups.map((group) => journeyOf(group, idleMs));
}

/**
 * Assembles the journeys that did not end before `from`, sorted by item, with their labels from
 * `paged`. It reads the sales log backwards until no earlier purchase could belong to one of them.
 */
function assemble(
  customer: CustomerRow,
  paged: readonly Journey[],
  idleMs: number,
  from: number,
  isWanted: Wanted,
): Journey[] {
  const { id, sales } = customer;
  const browsing = readStepLog(customer, isWanted).concat(
    paged.flatMap((each) =>
      browsingOf(each).map((steps) => journeyOfSteps(id, each.itemId, steps)),
    ),
  );
  for (let since = from - idleMs, reach = idleMs; ; reach *= 2) {
    const firstDay = Math.floor(since / MS_PER_DAY) - 1;
    const recent = sales.newest < since ? [] : sales.between(firstDay, Number.POSITIVE_INFINITY);
    const bought = recent
      .filter(isCounted)
      .flatMap((sale) => stepsOfSale(customer, sale, isWanted));
    const journeys = groupByItem(browsing.concat(bought), idleMs).filter(
      ({ last }) => last >= from,
    );
    let needed = from;
    for (const journey of journeys) {
      if (journey.earlier && journey.earlier.last < from) journey.earlier = null;
      needed = Math.min(needed, (journey.earlier ?? journey).first);
    }
    const hasReadAll = recent.length > 0 && firstDay <= sales.firstSaleDay;
    if (needed - idleMs >= since || hasReadAll) return withLabels(journeys, paged, idleMs);
    since = Math.min(needed - idleMs, since - reach);
  }
}

/**
 * Copies labels from `paged`. A journey keeps its labels through a correction, but a new journey
 * with the same item does not inherit them.
 */
function withLabels(journeys: Journey[], paged: readonly Journey[], idleMs: number): Journey[] {
  if (paged.length === 0) return journeys;
  const byItem = new Map(paged.map((each) => [each.itemId, each]));
  for (const journey of journeys) {
    const existing = byItem.get(journey.itemId);
    if (
      existing &&
      journey.first <= existing.last + idleMs &&
      journey.last >= existing.first - idleMs
    )
      journey.labels = [...existing.labels];
  }
  return journeys;
}

/**
 * Each item's latest journey, unless it ended before `from`, sorted by item. `isWanted` filters the
 * journeys by `hashOfItem`.
 */
export function journeysOf(
  customer: CustomerRow,
  idleMs: number,
  from: number,
  isWanted?: Wanted,
): Journey[] {
  let paged = JOURNEYS.all(customer.cold, customer.journeys);
  if (isWanted) paged = paged.filter(({ itemId }) => isWanted(hashOfItem(customer, itemId)));
  if (hasUnpagedSteps(customer)) return assemble(customer, paged, idleMs, from, isWanted);
  return groupByItem(
    paged.filter(({ last }) => last >= from),
    idleMs,
  );
}

/**
 * Rebuilds the paged journeys of these items, or all of them if the pages lack steps. Journeys that
 * ended before `from` are dropped. Returns the journeys that no longer have any step, so that the
 * caller can end their labels.
 */
export function rebuildJourneys(
  customer: CustomerRow,
  idleMs: number,
  from: number,
  items: ReadonlySet<string> = new Set(),
): Journey[] {
  const { cold, journeys } = customer;
  const isWhole = hasUnpagedSteps(customer);
  const hashes = new Set([...items].map((itemId) => hashOfItem(customer, itemId)));
  const paged = isWhole
    ? JOURNEYS.all(cold, journeys)
    : [...items].flatMap((itemId) => pagedJourney(customer, itemId) ?? []);
  const rebuilt = assemble(
    customer,
    paged,
    idleMs,
    from,
    isWhole ? undefined : (hash) => hashes.has(hash),
  );
  const gone = new Set(paged);
  for (const journey of rebuilt.filter(({ itemId }) => isWhole || items.has(itemId))) {
    const existing = pagedJourney(customer, journey.itemId);
    // Update in place, because the caller may hold a reference to the journey in order to label it.
    if (existing) gone.delete(Object.assign(existing, journey));
    else JOURNEYS.add(cold, journeys, journey);
  }
  for (const journey of gone) {
    Object.assign(journey, { views: 0, favorites: 0, carts: 0, purchases: 0, spent: 0 });
    JOURNEYS.dropNear(cold, journeys, hashText(journey.itemId), isVoid);
  }
  clearStepLog(customer);
  customer.hasUnpagedSales = false;
  return [...gone].filter(({ last }) => last >= from);
}

/** Rewrites the step log, keeping only the browsing of journeys that did not end before `from`. */
export function compactStepLog(customer: CustomerRow, idleMs: number, from: number): void {
  const journeys = journeysOf(customer, idleMs, from);
  clearStepLog(customer);
  for (const journey of journeys)
    for (const steps of browsingOf(journey))
      STEP_LOG.addSteps(customer, journey.itemId, steps, journey.last);
  STEP_LOG.flush();
}
