import type { Label } from './label.js';

/** Steps with one item, none further from the next than `journeys.idleDays`. */
export interface Steps {
  first: number;
  last: number;
  views: number;
  favorites: number;
  carts: number;
  purchases: number;
  /** In ten-thousandths. */
  spent: number;
}

/** What one customer has lately done with one item. */
export interface Journey extends Steps {
  customerId: string;
  itemId: string;
  labels: Label[];
  /** The journey before this one, which a late step may yet join to it. */
  earlier: Steps | null;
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

/** The kinds of step. Their numbers are stored. */
export const [VIEW, FAVORITE, CART, PURCHASE] = [0, 1, 2, 3];

/** A journey of one step. */
export function newJourney(
  customerId: string,
  itemId: string,
  kind: number,
  time: number,
  amount: number,
): Journey {
  return {
    customerId,
    itemId,
    first: time,
    last: time,
    views: kind === VIEW ? 1 : 0,
    favorites: kind === FAVORITE ? 1 : 0,
    carts: kind === CART ? 1 : 0,
    purchases: kind === PURCHASE ? 1 : 0,
    spent: kind === PURCHASE ? amount : 0,
    labels: [],
    earlier: null,
  };
}

function stepsOf({ first, last, views, favorites, carts, purchases, spent }: Steps): Steps {
  return { first, last, views, favorites, carts, purchases, spent };
}

/** Adds `more` to `steps`, unless they lie too far apart. */
function joined(steps: Steps, more: Steps, idleMs: number): boolean {
  if (more.first - steps.last > idleMs || steps.first - more.last > idleMs) return false;
  steps.first = Math.min(steps.first, more.first);
  steps.last = Math.max(steps.last, more.last);
  steps.views += more.views;
  steps.favorites += more.favorites;
  steps.carts += more.carts;
  steps.purchases += more.purchases;
  steps.spent += more.spent;
  return true;
}

/** Journeys are session windows: only the steps' own times decide where one ends. */
export function addSteps(journey: Journey, more: Steps, idleMs: number): void {
  const { earlier } = journey;
  if (joined(journey, more, idleMs)) {
    if (earlier && joined(journey, earlier, idleMs)) journey.earlier = null;
  } else if (more.first > journey.last) {
    Object.assign(journey, { earlier: stepsOf(journey), labels: [] }, stepsOf(more));
  } else if (!earlier || (!joined(earlier, more, idleMs) && more.last > earlier.last)) {
    journey.earlier = stepsOf(more);
  }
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
