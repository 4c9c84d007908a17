import type { Customer } from '../customers/customer.js';
import { isIncluded } from '../models/definitions/observe.js';
import type { Settings } from '../models/definitions/settings.js';
import type { CustomerSubject } from '../models/definitions/subject.js';
import { EXPENSE, type ExpenseModel, type Models, SPEND } from '../models/model.js';
import { expenseCaseOf, expenseOf } from './expense-forecast.js';
import { roundPrediction, type SpendPredictions, spendPredictionsOf } from './spend-forecast.js';

export interface Predictions extends SpendPredictions {
  expense: number | null;
}

/** The expense model, if it was learned under these settings. */
export function expenseModelOf(models: Models, { expense }: Settings): ExpenseModel | undefined {
  const model = models.get(EXPENSE)?.expense;
  return model && model.signature === expense?.signature ? model : undefined;
}

/** A subject is of one customer on one day, so it keeps them for the record and the audiences alike. */
export function predictionsOf(
  customer: Customer,
  subject: CustomerSubject,
  models: Models,
  settings: Settings,
): Predictions {
  if (subject.predictions) return subject.predictions as Predictions;
  const model = expenseModelOf(models, settings);
  const found = model && expenseCaseOf(settings.expense, subject);
  const { spend, buyProbability } = spendPredictionsOf(
    customer,
    subject.today,
    // The model was not fitted to those whom the config leaves out.
    isIncluded(settings, subject) ? models.get(SPEND)?.spend : null,
    settings,
  );
  const expense = found ? roundPrediction(expenseOf(model, found)) : null;
  const predictions = { spend, buyProbability, expense };
  subject.predictions = predictions;
  return predictions;
}
