import type { ProductLookup } from '../../customers/cold-rows.js';
import type { View } from '../../customers/sales/sale.js';
import { formatDay } from '../../events/calendar.js';
import { toUnits } from '../../events/decimal.js';
import type { AttributeValue, Event, Line } from '../../events/event.js';
import type { EventBatch } from '../../events/event-batch.js';
import type { Expression } from './expression.js';

/** An event, or an entry of the sales log. */
type Filtered = Pick<Event, 'orderId' | 'attributes'> & { type: string; day: number };

type Read = (event: Filtered, line: Line, customerId?: string) => AttributeValue | undefined;

/** A stored sale has the id that was sent as an attribute of this name, since a merge may give it to another. */
const SENT_ID = '';

const attributeOf = ({ attributes }: Filtered, name: string): AttributeValue | undefined =>
  attributes?.find(([key]) => key === name)?.[1] ?? undefined;

/** What a filter may ask of a line. Any other name is one of the event's attributes. */
export const LINE_VARIABLES = new Map<string, Read>([
  ['type', (event) => event.type],
  ['customerId', (event, _, customerId) => attributeOf(event, SENT_ID) ?? customerId],
  ['orderId', (event) => event.orderId],
  ['date', (event) => formatDay(event.day)],
  ['itemId', (_, line) => line.itemId],
  ['category', (_, line) => line.category],
  ['quantity', (_, line) => toUnits(line.quantity)],
  ['amount', (_, line) => toUnits(line.amount)],
  ['promotion', (_, line) => line.promotion],
]);

const passes = (
  filter: Expression,
  catalog: ProductLookup,
  event: Filtered,
  line: Line,
  customerId?: string,
): boolean =>
  filter.holds((name) => {
    if (name === 'category') return catalog.categoryOf(line);
    const read = LINE_VARIABLES.get(name);
    return read ? read(event, line, customerId) : attributeOf(event, name);
  });

/** The customer's own view, and then one for each of the segmentations' filters. `common` applies to all. */
export function viewsOf(
  common: Expression | undefined,
  filters: readonly Expression[],
  catalog: ProductLookup,
): View[] {
  return [undefined, ...filters].map((own) => {
    const all = [common, own].filter((filter) => filter !== undefined);
    const passesAll: View['passes'] = (...line) =>
      all.every((filter) => passes(filter, catalog, ...line));
    return {
      filter: own?.text ?? null,
      passes: all.length > 0 ? passesAll : undefined,
      categoryOf: (line) => catalog.categoryOf(line),
      hasProductIn: undefined,
    };
  });
}

/** The attributes that a sale must be stored with, for these filters to be applied to it again. */
export function storedAttributesOf(filters: readonly (Expression | undefined)[]): string[] {
  const names = filters.flatMap((filter) => filter?.names.map(({ name }) => name) ?? []);
  return [...new Set(names)].filter((name) => name === 'customerId' || !LINE_VARIABLES.has(name));
}

/** Those of an event's attributes that have these names. */
export function attributesToStore(event: Event, names: readonly string[]): Event['attributes'] {
  const kept = event.attributes?.filter(([name]) => names.includes(name)) ?? [];
  if (names.includes('customerId')) kept.push([SENT_ID, event.customerId as string]);
  return kept.length > 0 ? kept : undefined;
}

/** By line of a batch, 1 for those that pass. No filter stops a profile, a product, an erasure or a merge. */
export function linesPassing(
  batch: EventBatch,
  days: Int32Array,
  filter: Expression,
  catalog: ProductLookup,
): Uint8Array {
  const readsCategory = filter.names.some(({ name }) => name === 'category');
  // The product table may yet give or correct the category, so such a line is stored. The views filter it.
  const mayPassLater = ({ itemId, category }: Line): boolean =>
    readsCategory && category === undefined && itemId !== undefined;
  const mask = new Uint8Array(batch.lineStarts[batch.count]);
  for (let index = 0; index < batch.count; index++) {
    const event = { ...batch.event(index), day: days[index] };
    const isExempt = ['profile', 'erase', 'product'].includes(event.type);
    for (const [i, line] of event.lines.entries())
      mask[batch.lineStarts[index] + i] = Number(
        isExempt || mayPassLater(line) || passes(filter, catalog, event, line, event.customerId),
      );
  }
  return mask;
}
