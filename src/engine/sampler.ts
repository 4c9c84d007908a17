import type { CustomerRow } from '../customers/customer.js';
import { hashOfItem, journeysOf } from '../customers/journeys/journey-rows.js';
import { AGE, expenseCaseOf, TARGET } from '../forecast/expense-forecast.js';
import { SPEND_COLUMNS, spendRowOf } from '../forecast/spend-forecast.js';
import type { Frame } from '../math/frame.js';
import { Panel } from '../math/panel.js';
import type { Presence } from '../models/definitions/columns.js';
import { extractFeatures } from '../models/definitions/extract-features.js';
import { isIncluded } from '../models/definitions/observe.js';
import type { Segmentation } from '../models/definitions/segmentation.js';
import type { Settings } from '../models/definitions/settings.js';
import { type CustomerSubject, journeySubject } from '../models/definitions/subject.js';
import { EXPENSE, SPEND } from '../models/model.js';
import { type Origin, type Sample, sampleColumns, spendSignature } from '../models/sample.js';
import { SampleRows } from '../models/sample-rows.js';
import type { Moment } from './stream-clock.js';

/**
 * Whether journeys are worth segmenting. With purchases alone they are not, unless the config has a
 * journey segmentation of its own.
 */
export const usesJourneys = ({ segmentations }: Settings, hasBrowsing: boolean): boolean =>
  hasBrowsing || segmentations.some(({ subject, needs }) => subject === 'journey' && !needs);

/** One model's sample from one partition. Any prefix of its rows is also a uniform sample. */
export class Draw {
  readonly rows: SampleRows;
  /** Holds the indexes in `rows` of the sampled rows. */
  readonly panel: Panel<number>;
  /** Indexed by row. */
  readonly #customerIds: string[] = [];
  readonly #itemIds: string[] = [];

  constructor(
    readonly signature: string,
    features: readonly string[],
    size: number,
  ) {
    this.rows = new SampleRows(features);
    this.panel = new Panel(size);
  }

  get presence(): Presence {
    return this.rows.presenceIn(this.panel.rows());
  }

  /** The customer and the item of each sampled row. */
  get keys(): string[] {
    return this.panel.rows().map((row) => `${this.#customerIds[row]}\0${this.#itemIds[row]}`);
  }

  offer(hash: number, row: number | undefined, customerId: string, itemId = ''): void {
    if (row === undefined) return;
    this.#customerIds[row] = customerId;
    this.#itemIds[row] = itemId;
    this.panel.offer(hash, row);
  }

  /** If `columns` has `AGE`, as for expenses, it is filled with each row's relative position. */
  frameOf(columns: readonly string[]): Frame {
    const frame = this.rows.frameOf(this.panel.rows(), columns);
    const age = columns.indexOf(AGE);
    for (let i = 0; age >= 0 && i < frame.count; i++)
      frame.values[i * frame.width + age] = i / frame.count;
    return frame;
  }
}

/**
 * Draws each model's sample from one partition. Features are extracted only for customers whose
 * hash could get them into the sample.
 */
export class Sampler {
  readonly draws = new Map<string, Draw>();
  readonly #ofCustomers: { segmentation: Segmentation; draw: Draw }[] = [];
  readonly #ofJourneys: { segmentation: Segmentation; draw: Draw }[] = [];

  /** `sizes` is how many rows each model gets. With `journeys: 0`, journeys are not read. */
  constructor(
    private readonly settings: Settings,
    sizes: { customers: number; journeys: number },
  ) {
    const { segmentations, forecastsSpend, expense } = settings;
    for (const segmentation of segmentations.filter(({ method }) => method !== 'rules')) {
      const { name, subject, signature, features } = segmentation;
      const draw = new Draw(
        signature,
        features,
        subject === 'customer' ? sizes.customers : sizes.journeys,
      );
      this.draws.set(name, draw);
      if (subject === 'customer') this.#ofCustomers.push({ segmentation, draw });
      else if (sizes.journeys > 0) this.#ofJourneys.push({ segmentation, draw });
    }
    if (forecastsSpend)
      this.draws.set(SPEND, new Draw(spendSignature(settings), SPEND_COLUMNS, sizes.customers));
    if (expense) this.draws.set(EXPENSE, new Draw(expense.signature, [], sizes.customers));
  }

  offer(customer: CustomerRow, subject: CustomerSubject, now: Moment): void {
    const { hash } = customer.cold;
    for (const { segmentation, draw } of this.#ofCustomers)
      if (draw.panel.wants(hash))
        draw.offer(hash, extractFeatures(segmentation, subject, draw.rows), customer.id);
    this.#offerSpend(customer, subject);
    this.#offerExpense(customer, subject);
    if (this.#ofJourneys.length > 0) this.#offerJourneys(customer, now);
  }

  /** The samples in the form that a service sends to its learner. */
  samples(origin: Origin): Sample[] {
    return [...this.draws].map(([model, draw]) => {
      const { signature, panel, presence } = draw;
      const rows = draw.frameOf(sampleColumns(model, this.settings, presence, panel.rows().length));
      return { ...origin, model, signature, population: panel.population, rows };
    });
  }

  #offerSpend(customer: CustomerRow, subject: CustomerSubject): void {
    const draw = this.draws.get(SPEND);
    if (!draw?.panel.wants(customer.cold.hash) || !isIncluded(this.settings, subject)) return;
    const values = spendRowOf(customer, subject.today, this.settings);
    if (!values) return;
    for (let i = 0; i < values.length; i++) draw.rows.setFeature(i, values[i]);
    draw.offer(customer.cold.hash, draw.rows.endRow(), customer.id);
  }

  #offerExpense(customer: CustomerRow, subject: CustomerSubject): void {
    const { expense } = this.settings;
    const draw = this.draws.get(EXPENSE);
    // If the target comes with profiles, sample the newest. If it is observed spend, sample
    // uniformly, because the newest customers' spend is the least complete.
    const rank = expense?.isObserved ? customer.cold.hash : -customer.profileNumber;
    const found = draw?.panel.wants(rank) ? expenseCaseOf(expense, subject) : undefined;
    if (!draw || found?.target === undefined) return;
    for (const [name, value] of found.inputs.set(TARGET, found.target))
      draw.rows.setNumber(name, value);
    draw.offer(rank, draw.rows.endRow(), customer.id);
  }

  #offerJourneys(customer: CustomerRow, now: Moment): void {
    const idleMs = this.settings.journeyIdleMs;
    const cutOff = Math.max(...this.#ofJourneys.map(({ draw }) => draw.panel.cutOff));
    for (const journey of journeysOf(
      customer,
      idleMs,
      now.time - idleMs,
      (hash) => hash < cutOff,
    )) {
      const hash = hashOfItem(customer, journey.itemId);
      const subject = journeySubject(journey, now.day);
      for (const { segmentation, draw } of this.#ofJourneys)
        if (draw.panel.wants(hash))
          draw.offer(
            hash,
            extractFeatures(segmentation, subject, draw.rows),
            customer.id,
            journey.itemId,
          );
    }
  }
}
