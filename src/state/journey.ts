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
  /** Only once an order has a step in it. */
  basis: Basis | null;
}

/** A step of an order can be taken back, so the journey is made anew from these at every change. */
export interface Basis {
  /** The last sessions of all other steps. */
  fixed: Steps[];
  /** Each is one purchase. As a change to a journey, -1 purchases takes such a step back. */
  ordered: Steps[];
}

/** Older steps of orders become fixed, so that one journey stays small. */
const MOST_ORDERED = 128;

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
    basis: null,
  };
}

/** A step of an order, or with -1 its undoing, as a change to a journey. */
export function orderedStep(
  customerId: string,
  itemId: string,
  time: number,
  amount: number,
  sign: number,
): Journey {
  const journey = newJourney(customerId, itemId, PURCHASE, time, amount);
  journey.purchases = sign;
  journey.basis = { fixed: [], ordered: [stepsOf(journey)] };
  return journey;
}

/** Whether all its steps have been taken back. */
export const isVoid = ({ views, favorites, carts, purchases }: Steps): boolean =>
  views + favorites + carts + purchases <= 0;

const MOST_STEPS = 8;

/** Most journeys are a step or two at one moment. Those with the same steps get the same number. */
export function shapeOf({
  first,
  last,
  views,
  favorites,
  carts,
  purchases,
}: Journey): number | undefined {
  if (first !== last || views + favorites + carts + purchases >= MOST_STEPS) return undefined;
  return ((purchases * MOST_STEPS + carts) * MOST_STEPS + favorites) * MOST_STEPS + views;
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
function sessionsOf(parts: readonly Steps[], idleMs: number): Steps[] {
  const sessions: Steps[] = [];
  for (const part of parts.toSorted((a, b) => a.first - b.first)) {
    const last = sessions.at(-1);
    if (!last || !joined(last, part, idleMs)) sessions.push(stepsOf(part));
  }
  return sessions;
}

function basisOf(journey: Journey): Basis {
  const { basis, earlier } = journey;
  if (!basis) return { fixed: [...(earlier ? [earlier] : []), stepsOf(journey)], ordered: [] };
  return basis;
}

/** Adds all of `more`, which is of the same item. The journey may be void afterwards. */
export function addSteps(journey: Journey, more: Journey, idleMs: number): void {
  if (!journey.basis && !more.basis) {
    addPlainSteps(journey, more, idleMs);
    return;
  }
  const [own, added] = [basisOf(journey), basisOf(more)];
  const ordered = own.ordered.filter(({ purchases }) => purchases > 0);
  for (const step of added.ordered) {
    const at = ordered.findIndex(
      ({ first, spent }) => first === step.first && spent === step.spent,
    );
    if (step.purchases > 0) ordered.push(step);
    else if (at >= 0) ordered.splice(at, 1);
  }
  ordered.sort((a, b) => a.first - b.first);
  const oldest = ordered.splice(0, Math.max(0, ordered.length - MOST_ORDERED));
  const fixed = sessionsOf([...own.fixed, ...added.fixed, ...oldest], idleMs);
  const [last, earlier = null] = sessionsOf([...fixed, ...ordered], idleMs).reverse();
  const isKept = (steps: Steps): boolean => steps.last >= (earlier ?? last).first;
  // Labels stay through an edit, and with a void journey until their end is announced.
  if (last && (last.first > journey.last + idleMs || last.last < journey.first - idleMs))
    journey.labels = [];
  journey.basis = { fixed: fixed.filter(isKept), ordered: ordered.filter(isKept) };
  Object.assign(journey, last ?? { views: 0, favorites: 0, carts: 0, purchases: 0, spent: 0 }, {
    earlier,
  });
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
