// Earlier segments are today's model, applied to each ledger as it stood on an earlier day.

import type { Customer, Purchases } from '../customers/customer.js';
import { formatDay } from '../events/calendar.js';
import { CATEGORY_SHARES } from '../models/definitions/segmentation.js';
import { CustomerSubject } from '../models/definitions/subject.js';
import type { ActiveSegmentation } from '../models/model.js';
import { assignSubject } from '../segments/assign-subject.js';
import type { Flow, Movement } from './page-data.js';
import { type Population, sampleOf, segmentIn } from './population.js';

const PERIODS = [7, 30, 90];
const STEPS = [1, 7, 30];
const MAX_STEPS = 12;

/** Each sampled customer's segment on one day. */
type Placing = (number | null)[];

/** Only the ledger has dates: spend by category and attributes are known as they are now. */
function canRewind({ segmentation }: ActiveSegmentation): boolean {
  const { subject, features, needsPurchase, method } = segmentation;
  if (subject !== 'customer' || features.includes(CATEGORY_SHARES)) return false;
  return needsPurchase || method === 'rules';
}

/** Undefined for a buyer who was yet to come. */
function rewind(customer: Customer, day: number): Customer | undefined {
  if (customer.ledger[0]?.day > day) return undefined;
  if (!((customer.ledger.at(-1)?.day ?? day) > day)) return customer;
  const cut = <Held extends Purchases>(held: Held): Held => ({
    ...held,
    ledger: held.ledger.filter((entry) => entry.day <= day),
  });
  return { ...cut(customer), filtered: customer.filtered.map(cut) };
}

function placingsOn(
  day: number,
  customers: readonly Customer[],
  active: readonly ActiveSegmentation[],
  { settings, hasStickyLabels }: Population,
): Placing[] {
  const placings = active.map((): Placing => []);
  for (const customer of customers) {
    const then = rewind(customer, day);
    const subject =
      then && new CustomerSubject(then, { today: day, promotions: settings.promotions });
    active.forEach((each, i) => {
      // Or whoever sits on a border, held there by hysteresis, would seem to have moved.
      const id = hasStickyLabels ? segmentIn(customer.labels, each.segmentation.name) : null;
      const current = id === null ? undefined : { id };
      const assignment = subject && assignSubject(each, subject, current);
      placings[i].push(assignment?.id ?? null);
    });
  }
  return placings;
}

function flowsBetween(before: Placing, now: Placing, weight: number): Flow[] {
  const flows = new Map<string, Flow>();
  before.forEach((from, i) => {
    const to = now[i];
    if (from === null && to === null) return;
    const flow = flows.get(`${from} ${to}`) ?? { from, to, customers: 0 };
    flows.set(`${from} ${to}`, flow);
    flow.customers++;
  });
  return [...flows.values()].map((flow) => ({
    ...flow,
    customers: Math.round(flow.customers * weight),
  }));
}

function sizesIn(placing: Placing, weight: number): Record<number, number> {
  const sizes: Record<number, number> = {};
  for (const id of placing) if (id !== null) sizes[id] = (sizes[id] ?? 0) + 1;
  for (const id in sizes) sizes[id] = Math.round(sizes[id] * weight);
  return sizes;
}

/** By segmentation, for those that have a past. */
export function movementsOf(population: Population): Map<string, Movement> {
  const { today, models, settings, overview } = population;
  const active = models.active(settings.segmentations).filter(canRewind);
  const customers = sampleOf(population.customers);
  const span = today - Math.min(today, ...customers.map(({ ledger }) => ledger[0]?.day ?? today));
  if (span === 0) return new Map();

  const step = STEPS.find((days) => span <= 1.5 * MAX_STEPS * days) ?? Math.max(...STEPS);
  const steps = Math.min(MAX_STEPS, Math.floor(span / step));
  const history = Array.from({ length: steps + 1 }, (_, i) => (steps - i) * step);
  const periods = (span < PERIODS[1] ? [1, ...PERIODS] : PERIODS).filter((days) => days <= span);
  const earlier = new Map(
    [...new Set([...history, ...periods])]
      .filter((ago) => ago > 0)
      .map((ago) => [ago, placingsOn(today - ago, customers, active, population)]),
  );

  const of = Math.max(overview.customers, customers.length);
  const weight = of / customers.length;
  return new Map(
    active.map(({ segmentation: { name } }, i) => {
      const now = customers.map(({ labels }) => segmentIn(labels, name));
      const placing = (ago: number): Placing => earlier.get(ago)?.[i] ?? now;
      const movement: Movement = {
        sampled: customers.length,
        of,
        history: history.map((ago) => ({
          day: formatDay(today - ago),
          sizes: sizesIn(placing(ago), weight),
        })),
        periods: periods.map((days) => ({
          days,
          since: formatDay(today - days),
          flows: flowsBetween(placing(days), now, weight),
        })),
      };
      return [name, movement];
    }),
  );
}
