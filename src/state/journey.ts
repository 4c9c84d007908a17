import { type EventType, type Figures, isSale } from '../events/event.js';
import type { Label } from './customer.js';

/** Everything one customer did with one item. */
export interface Journey {
  customerId: string;
  itemId: string;
  first: number;
  last: number;
  views: number;
  favorites: number;
  carts: number;
  purchases: number;
  /** In ten-thousandths. */
  spent: number;
  labels: Label[];
}

export interface JourneyFeatures {
  durationSeconds: number;
  behaviorCount: number;
  views: number;
  favorites: number;
  carts: number;
  purchases: number;
  bought: number;
}

export type Behavior = 'views' | 'favorites' | 'carts' | 'purchases';

const BROWSING: Partial<Record<EventType, Behavior>> = {
  view: 'views',
  favorite: 'favorites',
  cart: 'carts',
};

/** The count that a line adds to, if it is a step of a journey. */
export function behaviorOf(type: EventType, line: Figures): Behavior | undefined {
  return isSale(type, line) ? 'purchases' : BROWSING[type];
}

export function newJourney(customerId: string, itemId: string, time: number): Journey {
  return {
    customerId,
    itemId,
    first: time,
    last: time,
    views: 0,
    favorites: 0,
    carts: 0,
    purchases: 0,
    spent: 0,
    labels: [],
  };
}

export function foldStep(
  journey: Journey,
  behavior: Behavior,
  time: number,
  { amount }: Figures,
): void {
  journey[behavior]++;
  if (behavior === 'purchases') journey.spent += amount;
  journey.first = Math.min(journey.first, time);
  journey.last = Math.max(journey.last, time);
}

export function journeyFeaturesOf(journey: Journey): JourneyFeatures {
  const { views, favorites, carts, purchases } = journey;
  return {
    durationSeconds: (journey.last - journey.first) / 1000,
    behaviorCount: views + favorites + carts + purchases,
    views,
    favorites,
    carts,
    purchases,
    bought: purchases > 0 ? 1 : 0,
  };
}
