import type { Fitted, Visitor } from '../batch/analysis.js';
import { recordOf } from '../engine/records.js';
import { CustomerSubject } from '../models/definitions/subject.js';
import { expenseCaseOf } from '../models/forecast/expense-forecast.js';
import { roundPrediction } from '../models/forecast/spend-forecast.js';
import type { Customer } from '../state/customer.js';
import { type Journey, journeyFeaturesOf } from '../state/journey.js';
import type { Cell, CsvWriter } from './csv-writer.js';
import { customerColumns, journeyColumns, labelColumns } from './record-columns.js';
import { HeadCount } from './report/head-count.js';

/** Writes customers.csv and journeys.csv, a row at a time, as their members are labelled. */
export class ResultTables implements Visitor {
  /** The report sums the very figures that the table holds, and forecasts nobody a second time. */
  readonly headCount: HeadCount;
  readonly #columns: ReturnType<typeof customerColumns>;
  readonly #journeyLabels: string[];
  readonly #customers: CsvWriter;
  #journeys: CsvWriter | undefined;

  constructor(
    private readonly fitted: Fitted,
    private readonly open: (name: string, header: string[]) => CsvWriter,
  ) {
    const { settings, overview } = fitted;
    this.headCount = new HeadCount(fitted);
    this.#columns = customerColumns(settings, overview);
    this.#journeyLabels = labelColumns(settings, overview, 'journey');
    const residual = overview.expense ? ['expense_residual'] : [];
    this.#customers = open('customers.csv', [...this.#columns.header, ...residual]);
  }

  customer(customer: Customer): void {
    const { today, models, settings, overview } = this.fitted;
    const record = recordOf(customer, today, models, settings);
    const cells = this.#columns.cellsOf(record);
    if (overview.expense) cells.push(this.#residualOf(customer, record.predictions.expense));
    this.#customers.write(cells);
    this.headCount.add(customer, record.predictions.spend?.amount);
  }

  /** The cells of `journeyColumns`, with no record made: there may be a hundred million. */
  journey(journey: Journey): void {
    const { settings, overview } = this.fitted;
    this.#journeys ??= this.open('journeys.csv', journeyColumns(settings, overview).header);
    const csv = this.#journeys;
    const features = journeyFeaturesOf(journey);
    csv.text(journey.customerId);
    csv.text(journey.itemId);
    csv.number(features.durationSeconds);
    csv.number(features.behaviorCount);
    csv.number(features.views);
    csv.number(features.favorites);
    csv.number(features.carts);
    csv.number(features.purchases);
    for (const name of this.#journeyLabels)
      csv.text(journey.labels.find(({ segmentation }) => segmentation === name)?.name ?? '');
    csv.endRow();
    this.headCount.funnel.add(journey);
  }

  close(): void {
    this.#customers.close();
    this.#journeys?.close();
  }

  #residualOf(customer: Customer, predicted: number | null): Cell {
    const { today, settings } = this.fitted;
    const subject = new CustomerSubject(customer, { today, promotions: settings.promotions });
    const actual = expenseCaseOf(settings.expense, subject)?.target;
    return actual === undefined || predicted === null ? null : roundPrediction(actual - predicted);
  }
}
