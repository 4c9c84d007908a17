import { Frame, type Observation } from '../learning/frame.js';
import { Panel } from '../learning/panel.js';
import { Points } from '../learning/points.js';
import { columnsOf } from '../models/definitions/columns.js';
import type { Settings } from '../models/definitions/settings.js';
import { CustomerSubject } from '../models/definitions/subject.js';
import { type ExpenseCase, expenseCaseOf, sampleOf } from '../models/forecast/expense-forecast.js';
import { SPEND_COLUMNS, spendRowOf } from '../models/forecast/spend-forecast.js';
import { type ActiveSegmentation, EXPENSE, SPEND } from '../models/model.js';
import { Tallier, type Tally } from '../models/segments/tally.js';
import type { Customer } from '../state/customer.js';
import type { Witness } from './labeller.js';

/** Keeps a sample within one Kafka message, however wide it is. */
const MAX_SAMPLE_VALUES = 220_000;

/** A sample of one partition, for one model. It holds no customer ids. */
export interface Sample {
  partition: number;
  /** The partition's stream clock. */
  now: number;
  model: string;
  /** Of the settings under which it was drawn. */
  signature: string;
  /** How many the rows were drawn from. */
  population: number;
  rows: Frame;
}

/** What one sweep of one partition counted. */
export interface Report {
  partition: number;
  /** The partition's stream clock. */
  now: number;
  customers: number;
  /** By segmentation. The sums are of the features named. */
  tallies: Record<string, { features: readonly string[]; tallies: Tally[] }>;
}

export const spendSignature = ({ horizonDays }: Settings): string =>
  [horizonDays, ...SPEND_COLUMNS].join();

/** Counts segments during one sweep and, given a sample size, draws the learner's samples. */
export class SweepStats {
  readonly #talliers = new Map<string, { features: readonly string[]; tallier: Tallier }>();
  readonly #panels = new Map<string, Panel<Observation>>();
  readonly #spend: Panel<number[]> | undefined;
  readonly #expense: Panel<ExpenseCase> | undefined;

  constructor(
    private readonly settings: Settings,
    active: readonly ActiveSegmentation[],
    sampleSize: number | undefined,
  ) {
    for (const { segmentation, assigner } of active) {
      this.#talliers.set(segmentation.name, {
        features: assigner.features,
        tallier: new Tallier(),
      });
    }
    if (sampleSize === undefined) return;
    for (const { name, method } of settings.segmentations) {
      if (method !== 'rules') this.#panels.set(name, new Panel(sampleSize));
    }
    this.#spend = new Panel(sampleSize);
    this.#expense = settings.expense && new Panel(sampleSize);
  }

  /** A witness for the customer, or the journey of theirs, whose key has this hash. */
  witness(customerId: string, hash: number): Witness {
    return ({ name }, { observation, revenue }, assignment) => {
      this.#panels.get(name)?.offer(hash, observation);
      // A model that arrives in mid-sweep may have other features. It brings a sweep of its own.
      const counted = this.#talliers.get(name);
      if (assignment?.row.length === counted?.features.length && assignment)
        counted?.tallier.add(customerId, revenue, assignment);
    };
  }

  offerToForecasts(hash: number, customer: Customer, today: number): void {
    const { settings } = this;
    const row = this.#spend && spendRowOf(customer, today, settings);
    if (row) this.#spend?.offer(hash, row);
    const found =
      this.#expense &&
      expenseCaseOf(settings.expense, new CustomerSubject(customer, { ...settings, today }));
    if (found?.target === undefined) return;
    // A value that came with a profile is best when new. Observed spend is then at its least complete.
    this.#expense?.offer(settings.expense?.isObserved ? hash : -customer.profileNumber, found);
  }

  tallies(): Report['tallies'] {
    return Object.fromEntries(
      [...this.#talliers].map(([name, { features, tallier }]) => [
        name,
        { features, tallies: tallier.tallies },
      ]),
    );
  }

  samples(partition: number, now: number): Sample[] {
    const { settings } = this;
    const samples: Sample[] = [];
    const add = <Row>(
      model: string,
      signature: string,
      panel: Panel<Row> | undefined,
      toFrame: (rows: Row[]) => Frame,
    ): void => {
      if (!panel) return;
      const { columns, width, values } = toFrame(panel.rows());
      const fitting = values.subarray(0, Math.floor(MAX_SAMPLE_VALUES / (width || 1)) * width);
      const rows = new Frame(columns, fitting);
      samples.push({ partition, now, model, signature, population: panel.offered, rows });
    };
    for (const each of settings.segmentations) {
      add(each.name, each.signature, this.#panels.get(each.name), (rows) =>
        Frame.from(columnsOf(each, rows), rows),
      );
    }
    add(
      SPEND,
      spendSignature(settings),
      this.#spend,
      (rows) => new Frame(SPEND_COLUMNS, Points.of(SPEND_COLUMNS.length, rows).values),
    );
    const { expense } = settings;
    if (expense) {
      add(EXPENSE, expense.signature, this.#expense, (cases) =>
        sampleOf(
          columnsOf(
            expense,
            cases.map(({ inputs }) => inputs),
          ),
          cases,
        ),
      );
    }
    return samples;
  }
}
