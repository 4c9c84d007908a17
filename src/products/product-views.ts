// A condition on products is a view of the sales log, as an event filter is. Each customer keeps that
// view's totals by day, so that `bought()` costs an event no more than the customer's own totals do.
import { remembering } from '../base/remembering.js';
import type { Customer, CustomerRow, Purchases } from '../customers/customer.js';
import type { View } from '../customers/sales/sale.js';
import { purchasesFromLog } from '../customers/sales/totals-cache.js';
import { FREQUENCY, MONETARY, RECENCY, totalsOf } from '../customers/totals.js';
import { toUnits } from '../events/decimal.js';
import type { AttributeValue, Line } from '../events/event.js';
import { Expression, type ProductCall } from '../models/definitions/expression.js';
import type { Catalog } from './catalog.js';

type Read = (
  line: Line,
  catalog: Pick<Catalog, 'attributeOf' | 'categoryOf'>,
) => AttributeValue | undefined;

/** What a condition may ask of a line. Any other name is an attribute of its product. */
export const PRODUCT_VARIABLES = new Map<string, Read>([
  ['itemId', (line) => line.itemId],
  ['category', (line, catalog) => catalog.categoryOf(line)],
  ['quantity', (line) => toUnits(Math.abs(line.quantity))],
  ['amount', (line) => toUnits(Math.abs(line.amount))],
  ['promotion', (line) => line.promotion],
]);

/** A condition's answers are remembered for so many combinations of the values that it reads. */
const MOST_ANSWERS = 50_000;

type Answers = Map<AttributeValue | undefined, Answers | boolean>;

/** The attributes of products that these conditions read. */
export const productAttributesOf = (conditions: readonly Expression[]): string[] =>
  [...new Set(conditions.flatMap(({ names }) => names.map(({ name }) => name)))].filter(
    (name) => !PRODUCT_VARIABLES.has(name),
  );

/** No event filter starts like this, since it would not compile. */
const filterOf = (condition: Expression): string => `:${condition.text}`;

/** Few lines differ in what a condition reads, so it is evaluated once for each combination. */
function testOf(condition: Expression, catalog: Parameters<Read>[1]): (line: Line) => boolean {
  const readerOf = (name: string): Read =>
    PRODUCT_VARIABLES.get(name) ?? ((line) => catalog.attributeOf(line.itemId, name));
  const readers = [...new Set(condition.names.map(({ name }) => name))].map(readerOf);
  let [answers, count]: [Answers, number] = [new Map(), 0];
  return (line) => {
    if (count === MOST_ANSWERS) [answers, count] = [new Map(), 0];
    let level = answers;
    for (let i = 1; i < readers.length; i++) {
      const value = readers[i](line, catalog);
      level = (level.get(value) ?? level.set(value, new Map()).get(value)) as Answers;
    }
    const value = readers[0]?.(line, catalog);
    const known = level.get(value);
    if (known !== undefined) return known as boolean;
    const holds = condition.holds((name) => readerOf(name)(line, catalog));
    level.set(value, holds);
    count++;
    return holds;
  };
}

/** `own` is the customer's own view, whose event filter applies here too. */
export function productView(condition: Expression, own: View, catalog: Parameters<Read>[1]): View {
  const test = testOf(condition, catalog);
  const { passes } = own;
  return {
    filter: filterOf(condition),
    passes: (sale, line, customerId) => test(line) && (passes?.(sale, line, customerId) ?? true),
    categoryOf: undefined,
    isOfProducts: true,
  };
}

/** The call that a variable's name is, if it is one. */
export const productCallNamed = remembering(
  (name): (ProductCall & { filter: string }) | undefined => {
    if (!/^(bought|spent|daysSinceBought)\s*\(/.test(name)) return undefined;
    try {
      const [call] = new Expression(name).productCalls;
      return call?.text === name ? { ...call, filter: filterOf(call.condition) } : undefined;
    } catch {
      // It is an attribute with an odd name.
      return undefined;
    }
  },
);

const FIGURES = { bought: FREQUENCY, spent: MONETARY, daysSinceBought: RECENCY };

/** A condition that the config does not have, as in a preview, has no totals, and is answered from the log. */
function purchasesMeeting(
  customer: Customer | CustomerRow,
  condition: Expression,
  filter: string,
): Purchases | undefined {
  for (const each of customer.filtered) if (each.filter === filter) return each;
  if (!('cold' in customer) || customer.cold.filters.has(filter)) return undefined;
  const { views, catalog } = customer.cold;
  return purchasesFromLog(customer, productView(condition, views[0], catalog));
}

/** Undefined if the name is no such call, and for the days since a purchase that was never made. */
export function productFigure(customer: Customer, name: string, today: number): number | undefined {
  const call = productCallNamed(name);
  if (!call) return undefined;
  const purchases = purchasesMeeting(customer, call.condition, call.filter);
  if (!purchases) return call.name === 'daysSinceBought' ? undefined : 0;
  const figure = totalsOf(purchases, { today, windowDays: call.days })[FIGURES[call.name]];
  return Number.isNaN(figure) ? undefined : figure;
}

/** Where the customer has spent most. A tie goes to the first by name. */
export function favoriteCategoryOf({ categories }: Purchases): string | undefined {
  let best: Purchases['categories'][number] | undefined;
  for (const each of categories) if (each.spent > (best?.spent ?? 0)) best = each;
  return best?.name;
}
