import type { Customer } from '../customers/customer.js';
import { earlierSegmentsOf, hasHistory } from '../engine/earlier-segment.js';
import { formatDay } from '../events/calendar.js';
import type { ActiveSegmentation } from '../models/model.js';
import type { Flow, Movement } from './page-data.js';
import { type Population, sampleOf, segmentIn } from './population.js';

const PERIODS = [7, 30, 90];
const STEPS = [1, 7, 30];
const MAX_STEPS = 12;

/** Each sampled customer's segment on one day. */
type Placing = (number | null)[];

/** For each number of days ago, a placing for each of the segmentations. */
export function placingsOf(
  customers: readonly Customer[],
  active: readonly ActiveSegmentation[],
  daysAgo: readonly number[],
  { today, settings }: Pick<Population, 'today' | 'settings'>,
): Map<number, Placing[]> {
  const placings = new Map(daysAgo.map((ago) => [ago, active.map((): Placing => [])]));
  for (const customer of customers) {
    const segmentsOn = earlierSegmentsOf(customer, active, today, settings);
    for (const [ago, own] of placings)
      for (const [i, id] of segmentsOn(today - ago).entries()) own[i].push(id);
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
  const active = models
    .active(settings.segmentations)
    .filter(({ segmentation }) => hasHistory(segmentation));
  const customers = sampleOf(population.customers);
  const span = today - Math.min(today, ...customers.map(({ ledger }) => ledger[0]?.day ?? today));
  if (span === 0) return new Map();

  const step = STEPS.find((days) => span <= 1.5 * MAX_STEPS * days) ?? Math.max(...STEPS);
  const steps = Math.min(MAX_STEPS, Math.floor(span / step));
  const history = Array.from({ length: steps + 1 }, (_, i) => (steps - i) * step);
  const periods = (span < PERIODS[1] ? [1, ...PERIODS] : PERIODS).filter((days) => days <= span);
  const daysAgo = [...history, ...periods].filter((ago) => ago > 0);
  const earlier = placingsOf(customers, active, daysAgo, population);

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
