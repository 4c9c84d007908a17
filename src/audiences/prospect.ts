import type { CustomerRow } from '../customers/customer.js';
import type { Journey } from '../customers/journeys/journey.js';
import { journeysOf } from '../customers/journeys/journey-rows.js';
import type { Label } from '../customers/label.js';
import { MONETARY, TENURE } from '../customers/totals.js';
import { type Predictions, predictionsOf } from '../forecast/predictions.js';
import type { Audience, Candidate } from '../models/definitions/audience.js';
import type { Variables } from '../models/definitions/expression.js';
import { prepare } from '../models/definitions/observe.js';
import type { Settings } from '../models/definitions/settings.js';
import type { CustomerSubject } from '../models/definitions/subject.js';
import type { Models } from '../models/model.js';

/** A customer's spend per day is computed over at least this many days. */
const MIN_TENURE_DAYS = 30;

/**
 * One customer, as audience conditions see them. Forecasts and journeys are computed only if a
 * condition reads them.
 */
export class Prospect implements Candidate {
  readonly labels: readonly Label[];
  readonly mayHaveBrowsed: boolean;
  /** The earliest time at which a condition's result may change without an event. */
  nextChange = Number.POSITIVE_INFINITY;
  /**
   * The customer's journeys, loaded on demand. A caller that has labelled them without storing the
   * labels sets this itself.
   */
  journeys: Journey[] | undefined;
  readonly #own: Variables | undefined;
  #open: Journey[] | undefined;
  #openMs = 0;

  constructor(
    readonly customer: CustomerRow,
    private readonly subject: CustomerSubject,
    readonly time: number,
    private readonly settings: Settings,
    private readonly models: Models,
  ) {
    const { customers, windowDays } = settings;
    this.labels = customer.labels;
    this.mayHaveBrowsed = customer.stepPages + customer.journeys.pages > 0;
    this.#own = prepare(customers, subject.factsFor({ events: undefined, windowDays }));
  }

  readonly variables: Variables = (name) => {
    switch (name) {
      case 'predictedSpend':
        return this.#predicted().spend?.amount;
      case 'buyProbability':
        return this.#predicted().buyProbability ?? undefined;
      case 'predictedExpense':
        return this.#predicted().expense ?? undefined;
      default:
        return this.#own?.(name);
    }
  };

  /** A customer who is excluded by `customers.filter` or `customers.limits` matches no audience. */
  matches({ when, openMs }: Pick<Audience, 'when' | 'openMs'>): boolean {
    this.#openMs = openMs;
    return this.#own !== undefined && when.holds(this);
  }

  openJourneys(): readonly Journey[] {
    const idleMs = this.settings.journeyIdleMs;
    this.journeys ??= journeysOf(this.customer, idleMs, this.time - idleMs);
    this.#open ??= this.journeys.filter(({ last }) => last >= this.time - this.#openMs);
    return this.#open;
  }

  dayOf(time: number): number {
    return this.settings.calendar.dayOf(time);
  }

  changesAt(time: number): void {
    this.nextChange = Math.min(this.nextChange, time);
  }

  /** The expected spend from the forecast or, until there is one, from the spend per day so far. */
  expectedSpendIn(days: number): number {
    const { spend } = this.#predicted();
    if (spend) return (spend.amount * days) / spend.horizonDays;
    const totals = this.subject.totals();
    return (Math.max(0, totals[MONETARY]) * days) / Math.max(MIN_TENURE_DAYS, totals[TENURE] || 0);
  }

  #predicted(): Predictions {
    return predictionsOf(this.customer, this.subject, this.models, this.settings);
  }
}
