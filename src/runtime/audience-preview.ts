// Previews an audience. Each partition evaluates the draft on a sample of its customers.
import { drawOf, isHeldOut } from '../audiences/hold-out.js';
import { obstacleOf } from '../audiences/obstacles.js';
import { type Draft, OUTCOMES, type Outcome, type Preview } from '../audiences/preview.js';
import {
  addToPlan,
  noPlanSums,
  type PlanSums,
  planOf,
  sumPlanSums,
} from '../audiences/results/plan.js';
import { UsageError } from '../base/errors.js';
import { sumOf } from '../base/sum.js';
import { wallNow } from '../base/wall-clock.js';
import type { CustomerRow } from '../customers/customer.js';
import { hasEntered, membershipIn } from '../customers/membership.js';
import { FREQUENCY, MONETARY } from '../customers/totals.js';
import { MismatchCounter } from '../engine/mismatch-counter.js';
import type { Partition } from '../engine/partition.js';
import { dayFor, subjectOf } from '../engine/records.js';
import { MS_PER_DAY } from '../events/calendar.js';
import { printable } from '../events/refusal.js';
import { Condition } from '../models/definitions/audience.js';
import { needsOfCondition } from '../models/definitions/conditions.js';
import type { Settings } from '../models/definitions/settings.js';
import { describeUnknownAttributes, unknownSegments } from '../models/definitions/unknown-names.js';
import type { Models } from '../models/model.js';
import { HASHES } from '../store/row-store.js';
import { askAll, type Partitions } from './question.js';
import { slicesOf } from './slices.js';

/** The sample's size, which estimates a share to within about one percentage point. */
const SAMPLE_CUSTOMERS = 10_000;
const EXAMPLES = 5;

/** One partition's answer. */
export interface PreviewPart extends Pick<Preview, 'customers' | 'examples'> {
  tried: number;
  counts: Record<Outcome, number>;
  sums: PlanSums;
  /** The names of attributes that are known. */
  attributes: string[];
  /** One entry for each setting that found text where it needs a number or a boolean. */
  notCompared: NonNullable<Preview['notCompared']>[];
}

const countsOf = (count: (outcome: Outcome) => number): Record<Outcome, number> =>
  Object.fromEntries(OUTCOMES.map((each) => [each, count(each)])) as Record<Outcome, number>;

function outcomeTest(partition: Partition, draft: Draft): (customer: CustomerRow) => Outcome {
  const { name } = draft;
  const now = partition.audiences.nowOf(partition.now(wallNow()));
  const [firstDay, lastDay] = [now.today, now.today];
  const rules = {
    name,
    cooldownMs: draft.cooldownDays * MS_PER_DAY,
    firstDay,
    lastDay,
    isPaused: false,
  };
  return (customer) => {
    const own = membershipIn(customer.memberships, name);
    if (own && hasEntered(own)) return 'members';
    const obstacle = obstacleOf(rules, customer, partition.settings.contact, now);
    if (obstacle) return obstacle.kind as Outcome;
    return isHeldOut(draft, own?.draw ?? drawOf(name, customer.id)) ? 'heldOut' : 'told';
  };
}

/**
 * Evaluates a draft on about the first `limit` customers of a partition, which are a uniform
 * sample.
 */
export async function previewIn(
  partition: Partition,
  draft: Draft,
  limit: number,
): Promise<PreviewPart> {
  const { settings, audiences, state } = partition;
  const when = new Condition(draft.when);
  const condition = { name: 'preview', when, openMs: settings.journeyIdleMs };
  const now = partition.now(wallNow());
  const read = settings.segmentations.filter(({ name }) => when.segmentations.includes(name));
  const mismatches = new MismatchCounter({ ...settings, segmentations: read }, [condition]);
  const outcomeOf = outcomeTest(partition, draft);
  // Add the sample's own names, because one may have arrived after the list of known names was
  // full.
  const attributes = new Set(audiences.attributeNames.known);
  const [counts, sums] = [countsOf(() => 0), noPlanSums()];
  const examples: Preview['examples'] = [];
  let tried = 0;
  const visit = (customer: CustomerRow): [] => {
    tried++;
    const subject = subjectOf(customer, dayFor(customer, now, settings), settings);
    const prospect = audiences.prospectOf(customer, now, subject);
    const outcome = prospect.matches(condition) && outcomeOf(customer);
    mismatches.add(subject, () => prospect);
    for (const { name } of customer.attributes) if (draft.when.includes(name)) attributes.add(name);
    if (outcome) counts[outcome]++;
    if (outcome !== 'told' && outcome !== 'heldOut') return [];
    const totals = subject.totals();
    const averageOrder = Math.max(0, totals[MONETARY]) / Math.max(1, totals[FREQUENCY]);
    addToPlan(sums, prospect.expectedSpendIn(draft.measureDays), averageOrder);
    if (outcome === 'heldOut' || examples.length === EXAMPLES) return [];
    const { recencyDays, frequency, monetary } = partition.record(customer, wallNow()).features;
    examples.push({ customerId: customer.id, recencyDays, frequency, monetary });
    return [];
  };
  let isWhole = true;
  for await (const { end } of slicesOf(partition, 0, visit)) {
    isWhole = end === HASHES;
    if (tried >= limit) break;
  }
  const customers = isWhole ? tried : state.progress.customers;
  const notCompared = Object.values(mismatches.counts);
  return { customers, tried, counts, sums, examples, attributes: [...attributes], notCompared };
}

/** `draft.when` must have been checked against the config. Throws a `UsageError` if it reads a name that the data lacks. */
export async function previewOf(
  draft: Draft,
  partitions: Partitions,
  settings: Settings,
  models: Models,
): Promise<Preview> {
  const limit = Math.ceil(SAMPLE_CUSTOMERS / partitions.count);
  const parts = await askAll(partitions, { about: 'preview', draft, limit });
  const condition = new Condition(draft.when);
  const known = new Set(parts.flatMap(({ attributes }) => attributes));
  const [mistake] = [
    ...describeUnknownAttributes(needsOfCondition(condition, settings), known),
    ...unknownSegments(condition, settings, models).map(({ message }) => message),
  ];
  if (mistake) throw new UsageError(printable(mistake));
  const scaled = (countOf: (part: PreviewPart) => number): number =>
    Math.round(sumOf(parts, (part) => (countOf(part) * part.customers) / (part.tried || 1)));
  const counts = countsOf((outcome) => scaled((part) => part.counts[outcome]));
  const [first] = parts.flatMap(({ notCompared }) => notCompared);
  return {
    customers: sumOf(parts, ({ customers }) => customers),
    matches: sumOf(OUTCOMES, (outcome) => counts[outcome]),
    isEstimate: parts.some(({ customers, tried }) => tried < customers),
    ...counts,
    examples: parts.flatMap(({ examples }) => examples).slice(0, EXAMPLES),
    plan: planOf(sumPlanSums(parts.map(({ sums }) => sums)), counts.told + counts.heldOut, draft),
    notCompared: first && {
      count: scaled(({ notCompared }) => sumOf(notCompared, ({ count }) => count)),
      example: first.example,
    },
  };
}
