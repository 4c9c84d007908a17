import { ByteWriter, type Phrase } from '../../base/byte-writer.js';
import type { Customer } from '../../customers/customer.js';
import { type Journey, journeyFeaturesOf, shapeOf } from '../../customers/journeys/journey.js';
import { labelIn } from '../../customers/label.js';
import { standingOf } from '../../engine/records.js';
import { expenseCaseOf } from '../../forecast/expense-forecast.js';
import { roundPrediction } from '../../forecast/spend-forecast.js';
import type { CustomerSubject } from '../../models/definitions/subject.js';
import { HeadCount } from '../head-count.js';
import type { Fitted } from './analysis.js';
import { CsvBytes } from './csv-writer.js';
import { customerColumns, journeyColumns, labelColumns } from './record-columns.js';

/** The rows of some customers: those of `ids[i]` end at `ends[i]`. */
export interface TableBlock {
  ids: string[];
  /** For each, the places in the config of the audiences that list them. Empty where there are no audiences. */
  audiences: number[][];
  customers: { bytes: Uint8Array; ends: number[] };
  journeys: { bytes: Uint8Array; ends: number[] };
}

export function headersOf({
  settings,
  overview,
}: Fitted): Record<'customers' | 'journeys', string[]> {
  const residual = overview.expense ? ['expense_residual'] : [];
  return {
    customers: [...customerColumns(settings, overview).header, ...residual],
    journeys: journeyColumns(settings, overview).header,
  };
}

/** Makes the rows of customers.csv and journeys.csv, as their members are labelled. */
export class ResultTables {
  /** The report sums the very figures that the table holds, and forecasts nobody a second time. */
  readonly headCount: HeadCount;
  readonly #columns: ReturnType<typeof customerColumns>;
  readonly #journeyLabels: string[];
  /** Journeys of one shape have the same figures and labels, and so the same end of their rows. */
  readonly #endsByShape: Phrase[] = [];
  readonly #customers = new CsvBytes();
  readonly #journeys = new CsvBytes();
  #block = {
    ids: [] as string[],
    customers: [] as number[],
    journeys: [] as number[],
    audiences: [] as number[][],
  };

  constructor(private readonly fitted: Fitted) {
    const { settings, overview } = fitted;
    this.headCount = new HeadCount(fitted);
    this.#columns = customerColumns(settings, overview);
    this.#journeyLabels = labelColumns(settings, overview, 'journey');
  }

  /** In bytes, since the last block was taken. */
  get length(): number {
    return this.#customers.length + this.#journeys.length;
  }

  addCustomer(customer: Customer, subject: CustomerSubject): void {
    const { today, models, settings, overview } = this.fitted;
    const record = standingOf(customer, { day: today, isDated: true }, models, settings, subject);
    const cells = this.#columns.cellsOf(record, (name) => labelIn(record.labels, name)?.name);
    if (overview.expense) {
      const [actual, predicted] = [
        expenseCaseOf(settings.expense, subject)?.target,
        record.predictions.expense,
      ];
      cells.push(
        actual === undefined || predicted === null ? null : roundPrediction(actual - predicted),
      );
    }
    this.#customers.write(cells);
    this.headCount.add(customer, subject, record.predictions.spend?.amount);
  }

  /** The cells of `journeyColumns`, with no record made: there may be a hundred million. */
  addJourney(journey: Journey): void {
    const csv = this.#journeys;
    csv.text(journey.customerId);
    csv.text(journey.itemId);
    const shape = shapeOf(journey);
    if (shape === undefined) this.#writeFigures(csv, journey);
    else csv.phrase(this.#endsByShape[shape] ?? this.#learnEnd(shape, journey));
    this.headCount.funnel.add(journey);
  }

  endCustomer(id: string, audiences: number[] | undefined): void {
    if (audiences) this.#block.audiences.push(audiences);
    this.#block.ids.push(id);
    this.#block.customers.push(this.#customers.length);
    this.#block.journeys.push(this.#journeys.length);
  }

  takeBlock(): TableBlock {
    const { ids, customers, journeys, audiences } = this.#block;
    this.#block = { ids: [], customers: [], journeys: [], audiences: [] };
    return {
      ids,
      audiences,
      customers: { bytes: new Uint8Array(this.#customers.take()), ends: customers },
      journeys: { bytes: new Uint8Array(this.#journeys.take()), ends: journeys },
    };
  }

  #writeFigures(csv: CsvBytes, journey: Journey): void {
    const features = journeyFeaturesOf(journey);
    csv.number(features.durationSeconds);
    csv.number(features.behaviorCount);
    csv.number(features.views);
    csv.number(features.favorites);
    csv.number(features.carts);
    csv.number(features.purchases);
    for (const name of this.#journeyLabels) csv.text(labelIn(journey.labels, name)?.name ?? '');
    csv.endRow();
  }

  #learnEnd(shape: number, journey: Journey): Phrase {
    const csv = new CsvBytes();
    this.#writeFigures(csv, journey);
    const [bytes, out] = [csv.take(), new ByteWriter(0)];
    out.raw(bytes, 0, bytes.length);
    this.#endsByShape[shape] = out.toPhrase();
    return this.#endsByShape[shape];
  }
}
