import { find } from '../../base/sorted.js';
import { overdueOf } from '../../customers/totals.js';
import type { AttributeValue } from '../../events/event.js';
import { LIMITS } from '../../events/limits.js';
import { NamedRow, type Observation } from '../../math/frame.js';
import { dayNumber, type Variables } from './expression.js';
import {
  ALL_ATTRIBUTES,
  CATEGORY_SHARES,
  type Preparation,
  type Selection,
} from './segmentation.js';
import type { Settings } from './settings.js';
import { type Facts, OVERDUE, type Subject } from './subject.js';

/** Beyond this a value is a fault in the data, and its square would swamp every sum. */
const MAX_VALUE = 1e18;

function merged({ merges }: Preparation, name: string, value: AttributeValue): AttributeValue {
  const levels = merges.get(name);
  return levels?.get(String(value)) ?? levels?.get('*') ?? value;
}

/** The prepared values, or undefined for a subject that the limits or filters leave out. */
export function prepare(preparation: Preparation, facts: Facts): Variables | undefined {
  const { derived, limits, filters } = preparation;
  const computed =
    derived.length + limits.length > 0 ? new Map<string, AttributeValue | undefined>() : undefined;
  const variables: Variables = (name) => {
    if (computed?.has(name)) return computed.get(name);
    const place = facts.places.get(name);
    if (place !== undefined)
      return Number.isNaN(facts.figures[place]) ? undefined : facts.figures[place];
    if (name === 'today') return facts.today;
    const value = find(facts.attributes, 'name', name)?.value;
    if (value !== undefined) return merged(preparation, name, value);
    return name === OVERDUE ? overdueOf(facts.purchases, facts.today) : undefined;
  };
  for (const [name, expression] of derived) computed?.set(name, expression.value(variables));
  for (const [name, { min = -MAX_VALUE, max = MAX_VALUE, clip }] of limits) {
    const value = variables(name);
    if (typeof value !== 'number' || (value >= min && value <= max)) continue;
    if (!clip) return undefined;
    computed?.set(name, Math.max(min, Math.min(max, value)));
  }
  return filters.every((filter) => filter.holds(variables)) ? variables : undefined;
}

/** Whether `customers.filter` and `customers.limits` let a customer through. */
export function isIncluded({ customers, windowDays }: Settings, subject: Subject): boolean {
  if (customers.filters.length + customers.limits.length === 0) return true;
  return prepare(customers, subject.factsFor({ events: undefined, windowDays })) !== undefined;
}

/** The numbers that a selection takes of a subject, or undefined if it is not for that subject. */
export function observe(
  selection: Selection,
  facts: Facts,
  variables: Variables,
): Map<string, number> | undefined {
  if (selection.needsPurchase && !facts.hasPurchase) return undefined;
  const observation = new Map<string, number>();
  const add = (name: string): boolean => {
    const value = variables(name);
    if (value === undefined) return false;
    const isCode = selection.oneHot.includes(name);
    const number = typeof value === 'string' ? dayNumber(value) : Number(value);
    if (isCode || Number.isNaN(number)) observation.set(`${name}=${value}`, 1);
    else if (Math.abs(number) <= MAX_VALUE) observation.set(name, number);
    return true;
  };
  for (const feature of selection.features) {
    if (feature === CATEGORY_SHARES) addShares(selection, facts, observation);
    else if (feature === ALL_ATTRIBUTES) for (const { name } of facts.attributes) add(name);
    else if (!add(feature) && !selection.imputes) return undefined;
  }
  return observation.size > 0 ? observation : undefined;
}

/** Making and hashing these names anew for each customer would take as long as the labelling does. */
const CATEGORY_COLUMNS = new Map<AttributeValue, string>();

function columnOfCategory(name: AttributeValue): string {
  const known = CATEGORY_COLUMNS.get(name);
  if (known !== undefined) return known;
  if (CATEGORY_COLUMNS.size === LIMITS.categories) CATEGORY_COLUMNS.clear();
  return CATEGORY_COLUMNS.set(name, `category=${name}`).get(name) as string;
}

function addShares(
  selection: Selection,
  { purchases: { categories } }: Facts,
  observation: Map<string, number>,
): void {
  const total = categories.reduce((sum, { spent }) => sum + spent, 0);
  for (const { name, spent } of categories) {
    if (spent === 0) continue;
    const column = columnOfCategory(merged(selection, 'category', name));
    observation.set(column, (observation.get(column) ?? 0) + spent / total);
  }
}

/**
 * What `prepare` and `observe` would give, if the selection only picks figures that the subject has
 * as they stand. Most do, and every event comes this way.
 */
export function observePlainly(selection: Selection, facts: Facts): Observation | undefined {
  const { ownPlaces, features, needsPurchase } = selection;
  if (!ownPlaces || (needsPurchase && !facts.hasPurchase)) return undefined;
  const row = new Array<number>(ownPlaces.length);
  return pickFigures(facts.figures, ownPlaces, row) ? new NamedRow(features, row) : undefined;
}

/** Returns whether they all have a value that can be used. */
export function pickFigures(
  figures: readonly number[],
  places: readonly number[],
  into: number[],
): boolean {
  for (let i = 0; i < places.length; i++) {
    into[i] = figures[places[i]];
    if (!(Math.abs(into[i]) <= MAX_VALUE)) return false;
  }
  return true;
}
