import type { CustomerRow } from '../customers/customer.js';
import { type Models, RECOMMENDATIONS, SIGNATURES } from '../models/model.js';
import { type Recommendations, Recommender } from '../products/recommendations/recommender.js';

export function recommendationsOf(
  customer: CustomerRow,
  day: number,
  limit: number,
  models: Models,
): Recommendations {
  const suggested = Recommender.of(models.get(RECOMMENDATIONS)?.recommendations).recommend(
    customer,
    day,
    limit,
    models.get(SIGNATURES)?.signatures,
  );
  const named = (itemId: string): Recommendations['new'][number] => ({
    itemId,
    name: customer.cold.catalog.nameOf(itemId) ?? null,
  });
  return { again: suggested.again.map(named), new: suggested.new.map(named) };
}

/** A single list that alternates between items to buy again and new items. */
export function bestItemsOf(
  customer: CustomerRow,
  day: number,
  limit: number,
  models: Models,
): Recommendations['new'] {
  const { again, new: untried } = recommendationsOf(customer, day, limit, models);
  const pairs = Array.from({ length: limit }, (_, rank) => [again[rank], untried[rank]]);
  return pairs.flat().filter(Boolean).slice(0, limit);
}
