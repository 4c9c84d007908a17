// The items worth ranking for one customer, and the features that the two rankers weigh. Fitting
// and serving both use this file, so a ranker sees the same features in both.
import { FACTORS, highestOf, type ItemAffinity, NEIGHBOURS } from '../../math/item-affinity.js';
import type { Habit, Habits } from './habits.js';
import {
  AGE,
  BUYERS,
  COUNT_COLUMNS,
  FADED_2,
  FADED_5,
  FADED_20,
  FADED_60,
  FIRST_TIME_20,
  fade,
  PURCHASES,
  REPEATERS,
  SELLING_DAYS,
  SELLS,
} from './item-sales.js';
import { type RecommendationModel, unpackAffinity, unpackCounts } from './recommendation-model.js';

const { log, sqrt } = Math;

export const CANDIDATES = { again: 30, new: 200 };
/** The intercept's feature. It is large, so that the ridge penalty leaves the intercept almost free. */
const CONSTANT = 10;
/** The counts that are assumed of an item which the model does not list. */
const RARE_ITEM = [2, 0.5, 3, 100, 1, 0.1, 0.3, 0.7, 1, 0.5];
/** The gap between purchases that is assumed of an item which was bought once. */
const UNKNOWN_GAP_DAYS = 60;

export interface Candidate {
  item: number;
  features: number[];
}

/** The logs of an item's counts, as shares of the customers or of its buyers. */
interface ItemFeatures {
  buyers: number;
  faded2: number;
  faded5: number;
  faded20: number;
  faded60: number;
  firstTime: number;
  repeaters: number;
  timesPerBuyer: number;
  age: number;
  /** Whether the items that go with it are selling faster or slower than they did. */
  neighbourTrend: number;
}

type Feature<Input> = [prior: number, valueOf: (input: Input, item: ItemFeatures) => number];

const gapOf = ({ times, firstAge, lastAge }: Habit): number =>
  times > 1 ? (firstAge - lastAge) / (times - 1) : UNKNOWN_GAP_DAYS;

/** Each feature with the weight that it has until the shop's own sales give a better one. */
const AGAIN: Feature<{ habit: Habit; customer: Habits }>[] = [
  [-0.25, () => CONSTANT],
  [0.4, ({ habit }) => log(habit.times)],
  [-0.5, ({ habit }) => Number(habit.times === 1)],
  [0.2, ({ habit }) => log(habit.months)],
  [0.1, ({ habit }) => log(habit.faded15 + 0.1)],
  [0, ({ habit }) => log(habit.faded60 + 0.1)],
  [1, ({ habit }) => sqrt(habit.faded60)],
  [0.2, ({ habit }) => sqrt(habit.fadedByVisits)],
  [0, ({ habit }) => log(habit.lastAge + 3)],
  [0, ({ habit }) => log(habit.firstAge + 3)],
  [0, ({ habit }) => log(habit.visitsSince + 1)],
  // How far the middle of the next 30 days is from the day on which the item is due.
  [
    -0.3,
    ({ habit }) => (habit.times > 1 ? Math.abs(log((habit.lastAge + 15) / (gapOf(habit) + 3))) : 0),
  ],
  [0, ({ customer }) => log(customer.visits)],
  [0, ({ customer }) => log(customer.fadedVisits + 0.1)],
  [0, ({ customer }) => log(customer.lastAge + 3)],
  [-0.3, (_, item) => item.buyers],
  [0.1, (_, item) => item.faded5],
  [0.4, (_, item) => item.faded20],
  [-0.2, (_, item) => item.firstTime],
  [0.1, (_, item) => item.repeaters],
  [0, (_, item) => item.timesPerBuyer],
  [0, ({ habit }, item) => item.timesPerBuyer * log(habit.faded60 + 0.1)],
  // Above 0 only for an item whose sales have collapsed.
  [-0.8, (_, item) => Math.max(0, item.faded20 - item.faded5 - 1.3)],
];

/** `lift` is the affinity ÷ that of a usual customer with as many items, and `breadth` their faded number. */
const NEW: Feature<{ lift: number; breadth: number; items: number }>[] = [
  [0, () => CONSTANT],
  [1, ({ lift }) => log(lift + 0.2)],
  [0, ({ lift }) => log(lift + 1)],
  [0, ({ lift }, item) => log(lift + 0.2) * (item.faded20 - item.buyers)],
  [0, ({ lift }, item) => log(lift + 0.2) * item.buyers],
  [0.6, ({ breadth }) => log(breadth)],
  [0, ({ items }) => log(items + 1)],
  [0, ({ items }, item) => log(items + 1) * item.faded20],
  [0.2, (_, item) => item.buyers],
  [0, (_, item) => item.faded2],
  [0.6, (_, item) => item.faded5],
  [-0.1, (_, item) => item.faded20],
  [0, (_, item) => item.faded60],
  [0.3, (_, item) => item.firstTime],
  [0, (_, item) => item.repeaters],
  [0, (_, item) => item.age],
  [0, (_, item) => item.neighbourTrend],
];

export const PRIORS = { again: AGAIN.map(([prior]) => prior), new: NEW.map(([prior]) => prior) };

/** An item is its place in the model's `itemIds`. Higher numbers are items that the model does not list. */
export class CandidateFinder {
  readonly listed: number;
  readonly #counts: Float32Array;
  readonly #affinity: ItemAffinity;
  /** By related item: its recent buyers ÷ all its buyers, or 0 if it has stopped selling. */
  readonly #trends: Float64Array;
  readonly #features = new Map<number, ItemFeatures>();

  constructor(private readonly model: RecommendationModel) {
    this.listed = model.itemIds.length;
    this.#counts = unpackCounts(model);
    this.#affinity = unpackAffinity(model);
    this.#trends = new Float64Array(this.#affinity.factors.length / FACTORS).map((_, item) => {
      return this.sells(item) ? this.#recentBuyers(item) / this.#count(item, BUYERS) : 0;
    });
  }

  sells(item: number): boolean {
    return item < this.listed && this.#count(item, SELLS) > 0;
  }

  /** The items that the customer has bought most, and that still sell. Better sellers win close ties. */
  again(customer: Habits, most = CANDIDATES.again): Candidate[] {
    const habits = [...customer.byItem.values()];
    const scores = habits.map(({ item, lastAge, faded60, times }) => {
      // Of an unlisted item, only the customer's own purchase shows that it still sells.
      const sells = item < this.listed ? this.sells(item) || lastAge === 0 : lastAge < SELLING_DAYS;
      return sells ? (faded60 + 0.2 * times) * (this.#recentBuyers(item) + 0.01) ** 0.3 : 0;
    });
    return highestOf(scores, most).map((i) =>
      this.#candidate(habits[i].item, AGAIN, { habit: habits[i], customer }),
    );
  }

  /** The selling items that go best with the customer's. None if they have bought no related item. */
  new(customer: Habits, tried: ArrayLike<number>, most = CANDIDATES.new): Candidate[] {
    const related = this.#trends.length;
    const owned = new Float64Array(related);
    let [total, items] = [0, 0];
    for (const { item, lastAge } of customer.byItem.values()) {
      if (item >= related) continue;
      owned[item] = 0.25 + 0.75 * fade(lastAge, 45);
      total += owned[item];
      items++;
    }
    if (total === 0) return [];
    const affinities = this.#affinitiesTo(owned);
    const scores = affinities.slice();
    for (let item = 0; item < related; item++) scores[item] *= this.#trends[item];
    for (let i = 0; i < tried.length; i++) if (tried[i] < related) scores[tried[i]] = 0;
    const { customers, meanItems } = this.model;
    const breadth = (total + 1) / (meanItems + 1);
    return highestOf(scores, most).map((item) => {
      const usual = (breadth * this.#count(item, BUYERS)) / customers;
      return this.#candidate(item, NEW, { lift: affinities[item] / usual, breadth, items });
    });
  }

  /** The mean of the factors' prediction and the neighbours', for each related item. */
  #affinitiesTo(owned: Float64Array): Float64Array {
    const { factors, neighbours, weights } = this.#affinity;
    const taste = new Float64Array(FACTORS);
    for (let item = 0; item < owned.length; item++)
      for (let k = 0; owned[item] > 0 && k < FACTORS; k++)
        taste[k] += owned[item] * factors[item * FACTORS + k];
    const affinities = new Float64Array(owned.length);
    for (let item = 0; item < owned.length; item++) {
      if (this.#trends[item] === 0) continue;
      let sum = 0;
      for (let k = 0, at = item * FACTORS; k < FACTORS; k++) sum += taste[k] * factors[at + k];
      for (let at = item * NEIGHBOURS, end = at + NEIGHBOURS; at < end; at++)
        sum += weights[at] * owned[neighbours[at]];
      affinities[item] = sum / 2;
    }
    return affinities;
  }

  #candidate<Input>(item: number, features: Feature<Input>[], input: Input): Candidate {
    const key = Math.min(item, this.listed);
    const ofItem = this.#features.get(key) ?? this.#featuresOf(key);
    this.#features.set(key, ofItem);
    return { item, features: features.map(([, compute]) => compute(input, ofItem)) };
  }

  #featuresOf(item: number): ItemFeatures {
    const count = (column: number): number => this.#count(item, column);
    const share = (column: number): number =>
      log((count(column) + 0.5) / (this.model.customers + 1));
    const { neighbours, weights } = this.#affinity;
    let [recent, earlier] = [0.1, 0.2];
    for (let at = item * NEIGHBOURS; at < Math.min(weights.length, (item + 1) * NEIGHBOURS); at++) {
      if (weights[at] <= 0) continue;
      recent += weights[at] * this.#recentBuyers(neighbours[at]);
      earlier += weights[at] * this.#count(neighbours[at], FADED_60);
    }
    return {
      buyers: share(BUYERS),
      faded2: share(FADED_2),
      faded5: share(FADED_5),
      faded20: share(FADED_20),
      faded60: share(FADED_60),
      firstTime: share(FIRST_TIME_20),
      repeaters: log((count(REPEATERS) + 1) / (count(BUYERS) + 4)),
      timesPerBuyer: log((count(PURCHASES) + 3) / (count(BUYERS) + 2)),
      age: log(count(AGE) + 5),
      neighbourTrend: log(recent / earlier),
    };
  }

  /** About the buyers faded with a half-life of 10 days. */
  #recentBuyers(item: number): number {
    return sqrt((this.#count(item, FADED_5) + 0.1) * this.#count(item, FADED_20));
  }

  #count(item: number, column: number): number {
    return item < this.listed ? this.#counts[item * COUNT_COLUMNS + column] : RARE_ITEM[column];
  }
}
