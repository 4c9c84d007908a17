import type { Customer, Purchases } from '../../customers/customer.js';
import { type Journey, journeyFeaturesOf } from '../../customers/journeys/journey.js';
import { LINES, MONETARY, type Period, TOTALS, totalsOf } from '../../customers/totals.js';
import { toUnits } from '../../events/decimal.js';
import type { Selection } from './segmentation.js';

const NO_PURCHASES: Purchases = { ledger: [], archive: null, categories: [] };

/** The names that every customer, or every journey, has a value for. */
export const OWN_VARIABLES = {
  customer: TOTALS as readonly string[],
  journey: [
    'durationSeconds',
    'behaviorCount',
    'views',
    'favorites',
    'carts',
    'purchases',
    'bought',
  ],
};

const [OF_CUSTOMERS, OF_JOURNEYS] = [OWN_VARIABLES.customer, OWN_VARIABLES.journey].map(
  (names) => new Map(names.map((name, place) => [name, place])),
);

/** A customer's variable that gives way to an attribute of the same name, which users may have had first. */
export const OVERDUE = 'overdue';

export const FAVORITE_CATEGORY = 'favoriteCategory';

/** The raw values of one customer or journey, as one selection sees them. */
export interface Facts {
  /** Those of `OWN_VARIABLES`, with NaN for one that has no value. */
  figures: readonly number[];
  /** Where each name stands among them. */
  places: ReadonlyMap<string, number>;
  attributes: Customer['attributes'];
  purchases: Purchases;
  /** Undefined for a journey. */
  customer: Customer | undefined;
  hasPurchase: boolean;
  revenue: number;
  today: number;
}

/** Something that can be put in a segment. */
export interface Subject {
  readonly kind: Selection['subject'];
  readonly customerId: string;
  readonly itemId?: string;
  factsFor(selection: Pick<Selection, 'events' | 'windowDays'>): Facts;
}

const filteredBy = ({ filtered }: Customer, text: string): Purchases =>
  filtered.find(({ filter }) => filter === text) ?? NO_PURCHASES;

export class CustomerSubject implements Subject {
  readonly kind = 'customer';
  readonly customerId: string;
  readonly today: number;
  /** Kept by `predictionsOf`. */
  predictions: unknown;
  /** Most selections see the same purchases, so the last answer is kept. */
  #facts: Facts | undefined;
  #purchases: Purchases | undefined;
  #windowDays: number | undefined;

  constructor(
    private readonly customer: Customer,
    private readonly period: Period,
  ) {
    this.customerId = customer.id;
    this.today = period.today;
  }

  /** Of all purchases, within the period's own window. */
  totals(): readonly number[] {
    return this.#factsOf(this.customer, this.period.windowDays).figures;
  }

  factsFor({ events, windowDays }: Pick<Selection, 'events' | 'windowDays'>): Facts {
    return this.#factsOf(
      events ? filteredBy(this.customer, events.text) : this.customer,
      windowDays,
    );
  }

  #factsOf(purchases: Purchases, windowDays: number | undefined): Facts {
    const { customer, period } = this;
    if (this.#facts && this.#purchases === purchases && this.#windowDays === windowDays)
      return this.#facts;
    const totals = totalsOf(purchases, {
      today: period.today,
      promotions: period.promotions,
      windowDays,
    });
    const facts = {
      figures: totals,
      places: OF_CUSTOMERS,
      attributes: customer.attributes,
      purchases,
      customer,
      hasPurchase: totals[LINES] > 0,
      revenue: totals[MONETARY],
      today: period.today,
    };
    this.#facts = facts;
    this.#purchases = purchases;
    this.#windowDays = windowDays;
    return facts;
  }
}

export function journeySubject(journey: Journey, today: number): Subject {
  const { customerId, itemId, purchases, spent } = journey;
  const { durationSeconds, behaviorCount, views, favorites, carts, bought } =
    journeyFeaturesOf(journey);
  const factsFor = (): Facts => ({
    places: OF_JOURNEYS,
    figures: [durationSeconds, behaviorCount, views, favorites, carts, purchases, bought],
    attributes: [],
    purchases: NO_PURCHASES,
    customer: undefined,
    hasPurchase: purchases > 0,
    revenue: toUnits(spent),
    today,
  });
  return { kind: 'journey', customerId, itemId, factsFor };
}
