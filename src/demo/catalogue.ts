import type { Random } from '../base/random.js';
import { MS_PER_DAY } from '../events/calendar.js';
import { logNormal } from './chance.js';

/** Each product group, with its usual price. */
const GROUPS = { coffee: 9, tea: 6, pantry: 5, kitchen: 28, garden: 22, gifts: 16 };
const ITEMS_PER_GROUP = 30;
/** Relative sales volume by month, and by weekday starting from Sunday. */
const MONTHS = [0.8, 0.8, 0.9, 0.95, 1, 0.95, 0.9, 0.85, 1, 1.1, 1.4, 1.7];
const WEEKDAYS = [0.8, 0.9, 0.9, 0.95, 1, 1.15, 1.3];

export interface Product {
  itemId: string;
  category: string;
  price: number;
}

/** The products of each group, best sellers first. */
export function stockShelves(random: Random): Product[][] {
  return Object.entries(GROUPS).map(([category, usual]) =>
    Array.from({ length: ITEMS_PER_GROUP }, (_, i) => ({
      itemId: `${category}-${i + 1}`,
      category,
      price: Math.ceil(logNormal(usual, 0.45, random)) - 0.01,
    })),
  );
}

/** How busy a day is, with 1 for an average one. */
export function seasonOf(day: number): number {
  const date = new Date(day * MS_PER_DAY);
  return MONTHS[date.getUTCMonth()] * WEEKDAYS[date.getUTCDay()];
}

/** The discount on every price that day: there is a sale in one week out of six. */
export function discountOn(day: number): number {
  return Math.floor(day / 7) % 6 === 0 ? 0.2 : 0;
}
