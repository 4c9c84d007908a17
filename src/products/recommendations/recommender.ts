// Computes one customer's recommendations from their sales log and the published models.
import { UsageError } from '../../base/errors.js';
import type { CustomerRow } from '../../customers/customer.js';
import { LOGISTIC, linearTerm } from '../../math/supervised/glm.js';
import { bestSellersFor, type SignatureModel } from '../signatures/signature-model.js';
import { CANDIDATES, type Candidate, CandidateFinder, PRIORS } from './candidates.js';
import { habitsOf } from './habits.js';
import { purchasesOf, recentSalesOf, returnedItemsOf } from './purchase-history.js';
import type { RecommendationModel } from './recommendation-model.js';

export const DEFAULT_LIMIT = 5;
export const MOST_LIMIT = 100;
/** An item is not due again if the chance that the customer buys it in the horizon is below this. */
const LEAST_AGAIN_TERM = LOGISTIC.link(0.01);

/** `name` is what the user calls the limit. */
export function checkedLimit(given: number | string | undefined, name: string): number {
  const limit = Number(given ?? DEFAULT_LIMIT);
  if (Number.isInteger(limit) && limit >= 1 && limit <= MOST_LIMIT) return limit;
  throw new UsageError(`${name} must be a whole number from 1 to ${MOST_LIMIT}.`);
}

/** Item ids, best first. */
export interface Suggested {
  again: string[];
  new: string[];
}

export type Recommendations = Record<keyof Suggested, { itemId: string; name: string | null }[]>;

/** Without a model, a customer is offered their own recent items and nothing new. */
const NO_MODEL: RecommendationModel = {
  customers: 0,
  meanItems: 0,
  itemIds: [],
  counts: '',
  affinity: '',
  againWeights: PRIORS.again,
  newWeights: PRIORS.new,
};

const UNPACKED = new WeakMap<RecommendationModel, Recommender>();

function ranked(candidates: Candidate[], weights: number[], least: number): number[] {
  return candidates
    .map(({ item, features }) => ({ item, term: linearTerm(weights, { features, offset: 0 }) }))
    .filter(({ term }) => term >= least)
    .sort((a, b) => b.term - a.term)
    .map(({ item }) => item);
}

export class Recommender {
  readonly #finder: CandidateFinder;
  readonly #codes: Map<string, number>;

  private constructor(private readonly model: RecommendationModel) {
    this.#finder = new CandidateFinder(model);
    this.#codes = new Map(model.itemIds.map((itemId, code) => [itemId, code]));
  }

  /** A model is unpacked once. */
  static of(published: RecommendationModel | null | undefined): Recommender {
    const model = published ?? NO_MODEL;
    if (!UNPACKED.has(model)) UNPACKED.set(model, new Recommender(model));
    return UNPACKED.get(model) as Recommender;
  }

  /** Sales after `today` are not read. */
  recommend(
    customer: CustomerRow,
    today: number,
    limit: number,
    signatures?: SignatureModel | null,
  ): Suggested {
    const { itemIds, againWeights, newWeights } = this.model;
    const finder = this.#finder;
    const unlisted = new Map<string, number>();
    const codeOf = (itemId: string): number => {
      const code = this.#codes.get(itemId) ?? unlisted.get(itemId);
      return code ?? finder.listed + unlisted.set(itemId, finder.listed + unlisted.size).size - 1;
    };
    const { sales } = recentSalesOf(customer, today);
    const purchases = purchasesOf(sales, codeOf);
    const habits = habitsOf(purchases, today);
    for (const itemId of returnedItemsOf(sales)) habits.byItem.delete(codeOf(itemId));

    const due = finder.again(habits, Math.max(CANDIDATES.again, limit));
    const again = ranked(due, againWeights, LEAST_AGAIN_TERM).slice(0, limit);
    const untried = finder.new(habits, purchases.items, Math.max(CANDIDATES.new, limit));
    const fresh = new Set(ranked(untried, newWeights, Number.NEGATIVE_INFINITY).slice(0, limit));
    if (fresh.size < limit) {
      const tried = new Set(Array.from(purchases.items));
      const fill = (items: Iterable<number>): void => {
        for (const item of items) {
          if (fresh.size === limit) return;
          if (finder.sells(item) && !tried.has(item)) fresh.add(item);
        }
      };
      fill(bestSellersFor(signatures, customer.labels).map(codeOf));
      fill(itemIds.keys());
    }
    const unlistedIds = [...unlisted.keys()];
    const idOf = (item: number): string => itemIds[item] ?? unlistedIds[item - finder.listed];
    return { again: again.map(idOf), new: [...fresh].map(idOf) };
  }
}
