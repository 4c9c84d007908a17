import { drawIndex, type Random } from '../base/random.js';
import type { AttributeValue } from '../events/event.js';
import type { Product } from './catalogue.js';
import { logNormal, pick } from './chance.js';

const KINDS = [
  // One-timers, occasional buyers who soon lapse, regulars, and a few devoted.
  { share: 0.38, daysBetween: 60, chanceToLeave: 0.95, linesPerOrder: 1.5, subscribes: 0.1 },
  { share: 0.34, daysBetween: 55, chanceToLeave: 0.2, linesPerOrder: 2, subscribes: 0.2 },
  { share: 0.21, daysBetween: 22, chanceToLeave: 0.07, linesPerOrder: 3, subscribes: 0.6 },
  { share: 0.07, daysBetween: 9, chanceToLeave: 0.025, linesPerOrder: 4.5, subscribes: 0.95 },
];
const SHARES = KINDS.map(({ share }) => share);

export interface Shopper {
  id: string;
  ordersPerDay: number;
  /** The probability of churning after each order. */
  chanceToLeave: number;
  linesPerOrder: number;
  favouriteShelf: Product[];
  huntsBargains: boolean;
  attributes: Record<string, AttributeValue>;
}

export function newShopper(number: number, shelves: Product[][], random: Random): Shopper {
  const kind = KINDS[drawIndex(SHARES, 1, random)];
  const age = Math.round(Math.max(18, Math.min(85, logNormal(42, 0.3, random))));
  const income = Math.round(logNormal(22_000 + 450 * Math.min(age, 55), 0.35, random) / 500) * 500;
  return {
    id: `c${String(number).padStart(5, '0')}`,
    ordersPerDay: 1 / logNormal(kind.daysBetween, 0.4, random),
    chanceToLeave: kind.chanceToLeave,
    linesPerOrder: kind.linesPerOrder * Math.sqrt(income / 40_000),
    favouriteShelf: pick(shelves, random, 1.4),
    huntsBargains: random() < (income < 35_000 ? 0.35 : 0.12),
    attributes: {
      age,
      income,
      children: age > 27 && age < 58 ? Math.floor(random() * 3.3) : 0,
      area: pick(['city', 'suburb', 'country'], random, 1.5),
      newsletter: random() < kind.subscribes,
    },
  };
}
