import type { Label } from '../label.js';

/** A session of steps with one item. No gap between steps exceeds `journeys.idleDays`. */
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
  /** The previous session with this item. A late step may still bridge the gap and join the two. */
  earlier: Steps | null;
  /**
   * The sessions of the journey's browsing steps alone, from which the journey is rebuilt when a
   * sale is corrected. Null until the journey has a purchase from the sales log: until then, the
   * browsing sessions are just `earlier` and the journey itself.
   */
  browsing: Steps[] | null;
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
    browsing: kind === PURCHASE ? [] : null,
  };
}

/** A journey of one session of browsing. */
export const journeyOfSteps = (customerId: string, itemId: string, steps: Steps): Journey =>
  Object.assign(newJourney(customerId, itemId, VIEW, 0, 0), stepsOf(steps));

/** Whether a journey is empty, because its only steps were sales that were cancelled or undone. */
export const isVoid = ({ views, favorites, carts, purchases }: Steps): boolean =>
  views + favorites + carts + purchases <= 0;

const MAX_STEPS = 8;

/**
 * A small integer that identifies a journey's step counts, for use as a cache key. Most journeys
 * are a step or two at one instant. Undefined for a journey with a duration or with 8 or more
 * steps.
 */
export function shapeOf({
  first,
  last,
  views,
  favorites,
  carts,
  purchases,
}: Journey): number | undefined {
  if (first !== last || views + favorites + carts + purchases >= MAX_STEPS) return undefined;
  return ((purchases * MAX_STEPS + carts) * MAX_STEPS + favorites) * MAX_STEPS + views;
}

export function stepsOf({ first, last, views, favorites, carts, purchases, spent }: Steps): Steps {
  return { first, last, views, favorites, carts, purchases, spent };
}

/** Merges `more` into `steps` and returns true, unless they are more than `idleMs` apart. */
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
function sessionsOf(parts: readonly Steps[], idleMs: number): Steps[] {
  const sessions: Steps[] = [];
  for (const part of parts.toSorted((a, b) => a.first - b.first)) {
    const last = sessions.at(-1);
    if (!last || !joined(last, part, idleMs)) sessions.push(stepsOf(part));
  }
  return sessions;
}

/** The sessions of the steps that are not in the sales log. */
export function browsingOf(journey: Journey): Steps[] {
  const { browsing, earlier } = journey;
  return browsing ?? (earlier ? [{ ...earlier }, stepsOf(journey)] : [stepsOf(journey)]);
}

/** Sets `journey.browsing`, dropping the sessions that ended before the previous journey began. */
function keepBrowsing(journey: Journey, parts: Steps[], idleMs: number): void {
  const { first } = journey.earlier ?? journey;
  journey.browsing = sessionsOf(parts, idleMs).filter(({ last }) => last >= first);
}

/** Adds one step, which is given as a one-step journey with the same item. */
export function addStep(journey: Journey, step: Journey, idleMs: number): void {
  const browsing =
    (journey.browsing ?? step.browsing) && browsingOf(journey).concat(browsingOf(step));
  addPlainSteps(journey, step, idleMs);
  if (browsing) keepBrowsing(journey, browsing, idleMs);
}

/** Merges sessions with one item into journeys, and returns the latest journey. */
export function journeyOf(parts: readonly Journey[], idleMs: number): Journey {
  if (parts.length === 1) return parts[0];
  const [last, earlier = null] = sessionsOf(parts, idleMs).reverse();
  const browsing = parts.filter((part) => !part.browsing);
  const journey: Journey = { ...parts[0], ...last, earlier, browsing: null };
  if (browsing.length < parts.length) keepBrowsing(journey, browsing, idleMs);
  return journey;
}

function addPlainSteps(journey: Journey, more: Steps, idleMs: number): void {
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
