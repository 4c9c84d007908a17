import { drawRows, seededRandom } from '../base/random.js';
import { MS_PER_DAY } from '../events/calendar.js';
import type { Observation } from '../learning/frame.js';
import { columnsOf } from '../models/definitions/columns.js';
import { extractFeatures } from '../models/definitions/extract-features.js';
import {
  ALL_ATTRIBUTES,
  CATEGORY_SHARES,
  type Segmentation,
} from '../models/definitions/segmentation.js';
import type { ExpenseSettings, Settings } from '../models/definitions/settings.js';
import { CustomerSubject, journeySubject, type Subject } from '../models/definitions/subject.js';
import { fitExpense, MIN_EXPENSE_ROWS } from '../models/forecast/expense.js';
import {
  type ExpenseCase,
  expenseCaseOf,
  sampleOf,
  trainingSetOf,
} from '../models/forecast/expense-forecast.js';
import { fitSpendToAll } from '../models/forecast/spend-forecast.js';
import { EXPENSE, type ExpenseModel, Models, SPEND } from '../models/model.js';
import type { Review } from '../models/training/learner.js';
import type { ModelContent } from '../models/training/trainer.js';
import type { Customer } from '../state/customer.js';
import type { Journey } from '../state/journey.js';
import { type Findings, fitSegmentation } from './batch-fit.js';
import type { Members, Sample } from './batch-members.js';

const EXPENSE_FIT_ROWS = 20_000;

export interface FileMembers {
  customers: Members<Customer>;
  journeys: Members<Journey>;
  /** Where nobody has these, a model of them need not look for anyone. */
  hasProfiles: boolean;
  hasCategories: boolean;
}

export interface FileModels {
  models: Models;
  /** The models that the data was not enough for. */
  waiting: Review['waiting'];
  /** By segmentation, with how many members they are true of. */
  findings: Map<string, { found: Findings; fitted: number }>;
}

export function fitModels(members: FileMembers, today: number, settings: Settings): FileModels {
  const { customers, journeys, hasProfiles, hasCategories } = members;
  const { promotions, seed, expense } = settings;
  const subjectOf = (customer: Customer): Subject =>
    new CustomerSubject(customer, { today, promotions });
  const isLacking = (feature: string): boolean =>
    (feature === ALL_ATTRIBUTES && !hasProfiles) || (feature === CATEGORY_SHARES && !hasCategories);
  const observe = (segmentation: Segmentation): Sample<Observation> => {
    if (segmentation.features.every(isLacking)) return { members: [], share: 1 };
    return segmentation.subject === 'customer'
      ? customers.sampleFor((each) => extractFeatures(segmentation, subjectOf(each))?.observation)
      : journeys.sampleFor(
          (each) => extractFeatures(segmentation, journeySubject(each, today))?.observation,
        );
  };

  const { models, waiting, findings }: FileModels = {
    models: new Models(),
    waiting: [],
    findings: new Map(),
  };
  const time = new Date(today * MS_PER_DAY).toISOString();
  const adopt = (name: string, fit: ModelContent | { shortfall: string }): void => {
    if ('shortfall' in fit) waiting.push({ model: name, shortfall: fit.shortfall });
    else
      models.adopt({ name, version: 1, time, clusters: null, spend: null, expense: null, ...fit });
  };
  for (const segmentation of settings.segmentations.filter(({ method }) => method !== 'rules')) {
    const { members: observations } = observe(segmentation);
    const fit = fitSegmentation(segmentation, observations, seed);
    adopt(segmentation.name, 'shortfall' in fit ? fit : { clusters: fit.clusters });
    if ('findings' in fit)
      findings.set(segmentation.name, { found: fit.findings, fitted: observations.length });
  }
  const buyers = customers.sampleFor((each) => (each.ledger.length > 0 ? each : undefined));
  const spend = fitSpendToAll(buyers.members, today, settings);
  adopt(SPEND, 'shortfall' in spend ? spend : { spend });
  if (expense) {
    const knownCaseOf = (customer: Customer): ExpenseCase | undefined => {
      const found = expenseCaseOf(expense, subjectOf(customer));
      return found?.target === undefined ? undefined : found;
    };
    const known = hasProfiles ? customers.sampleFor(knownCaseOf).members : [];
    adopt(EXPENSE, fitExpenseToAll(expense, known, seed));
  }
  return { models, waiting, findings };
}

function fitExpenseToAll(
  settings: ExpenseSettings,
  known: readonly ExpenseCase[],
  seed: number,
): { expense: ExpenseModel } | { shortfall: string } {
  const random = seededRandom(seed);
  const cases = drawRows(known.length, EXPENSE_FIT_ROWS, random).map((i) => known[i]);
  const columns = columnsOf(
    settings,
    cases.map(({ inputs }) => inputs),
  );
  const { transform, points, targets } = trainingSetOf(settings, sampleOf(columns, cases));
  if (points.count < MIN_EXPENSE_ROWS) {
    return {
      shortfall: `${MIN_EXPENSE_ROWS} profiles with a known ${settings.target.text} (has ${points.count})`,
    };
  }
  return {
    expense: {
      ...transform,
      ...fitExpense(points, targets, settings, random),
      signature: settings.signature,
    },
  };
}
