import { type Overview, type SegmentationSummary, summariseExpense } from '../engine/overview.js';
import { expenseModelOf } from '../engine/records.js';
import { formatDay } from '../events/calendar.js';
import type { Settings } from '../models/definitions/settings.js';
import { CustomerSubject } from '../models/definitions/subject.js';
import type { Customer } from '../state/customer.js';
import type { Journey } from '../state/journey.js';
import type { Findings } from './batch-fit.js';
import type { BatchFold } from './batch-fold.js';
import { BatchLabeller } from './batch-labeller.js';
import { CustomerMembers, JourneyMembers, MOST_SAMPLED } from './batch-members.js';
import { type FileModels, fitModels } from './batch-models.js';

/** Every model fitted to a finished fold, and everyone labelled by them. */
export interface Analysis extends Omit<FileModels, 'findings'> {
  today: number;
  settings: Settings;
  overview: Overview<SegmentationSummary & Findings>;
  /** Those that the config's customer filter and limits let through; of a large file, a sample. */
  customers: Customer[];
  /** Of a large file, a sample. */
  journeys: Journey[];
  journeyCount: number;
}

/** The models, before anyone is labelled: the overview's segments are still empty. */
export type Fitted = Pick<Analysis, 'today' | 'settings' | 'models' | 'overview'>;

/** Is shown everyone once, labelled, in the order of their ids. */
export interface Visitor {
  customer?(customer: Customer): void;
  journey?(journey: Journey): void;
}

export interface AnalysisOptions {
  visitorFor?(fitted: Fitted): Visitor;
  mostSampled?: number;
}

/** Inertia is a sum over the members, so that of a sample is scaled up to them all. */
function scaled(
  { found, fitted }: { found: Findings; fitted: number },
  { population }: SegmentationSummary,
): Findings {
  const weight = population.size / fitted;
  const candidates = found.candidates?.map((each) => ({ ...each, inertia: weight * each.inertia }));
  return candidates ? { ...found, candidates, ...(weight > 1 && { sampled: fitted }) } : found;
}

export function analyse(
  fold: BatchFold,
  today: number,
  settings: Settings,
  { visitorFor, mostSampled = MOST_SAMPLED }: AnalysisOptions = {},
): Analysis {
  const replay = fold.replay();
  const customers = new CustomerMembers(replay, today, settings, mostSampled);
  const journeys = new JourneyMembers(replay, mostSampled);
  const hasProfiles = replay.kept.profiles.size > 0;
  const hasCategories = fold.ids.categories.size > 0;
  const members = { customers, journeys, hasProfiles, hasCategories };
  const { models, waiting, findings } = fitModels(members, today, settings);

  const labellers = models
    .active(settings.segmentations)
    .map((active) => new BatchLabeller(active, today));
  const [ofCustomers, ofJourneys] = ['customer', 'journey'].map((kind) =>
    labellers.filter(({ active }) => active.segmentation.subject === kind),
  );
  let [customerCount, journeyCount] = [0, 0];
  const overview = (): Analysis['overview'] => {
    const summaries = labellers.map(({ active: { segmentation }, summary }) => {
      const fit = findings.get(segmentation.name);
      return [segmentation.name, { ...summary, ...(fit && scaled(fit, summary)) }];
    });
    return {
      asOf: formatDay(today),
      customers: customerCount,
      segmentations: Object.fromEntries(summaries),
      expense: summariseExpense(expenseModelOf(models, settings)),
    };
  };

  const visitor = visitorFor?.({ today, settings, models, overview: overview() });
  const period = { today, promotions: settings.promotions };
  customers.visit((customer) => {
    customerCount++;
    const subject = new CustomerSubject(customer, period);
    for (const labeller of ofCustomers) labeller.labelCustomer(customer, subject);
    visitor?.customer?.(customer);
  });
  journeys.visit((journey) => {
    journeyCount++;
    for (const labeller of ofJourneys) labeller.labelJourney(journey);
    visitor?.journey?.(journey);
  });
  // These were counted with the rest, so their labellers' tallies are thrown away.
  for (const { active } of journeys.sample.share < 1 ? ofJourneys : []) {
    const labeller = new BatchLabeller(active, today);
    for (const journey of journeys.sample.members) labeller.labelJourney(journey);
  }
  return {
    today,
    settings,
    models,
    waiting,
    overview: overview(),
    customers: customers.sample.members,
    journeys: journeys.sample.members,
    journeyCount,
  };
}
