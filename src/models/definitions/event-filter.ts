import { formatDay } from '../../events/calendar.js';
import { toUnits } from '../../events/decimal.js';
import type { AttributeValue, Event, Line } from '../../events/event.js';
import type { Expression } from './expression.js';

type Read = (event: Event, line: Line, day: number) => AttributeValue | undefined;

/** What a filter may ask of a line. Any other name is one of the event's attributes. */
export const LINE_VARIABLES = new Map<string, Read>([
  ['type', (event) => event.type],
  ['customerId', (event) => event.customerId],
  ['orderId', (event) => event.orderId],
  ['date', (_event, _line, day) => formatDay(day)],
  ['itemId', (_, line) => line.itemId],
  ['category', (_, line) => line.category],
  ['quantity', (_, line) => toUnits(line.quantity)],
  ['amount', (_, line) => toUnits(line.amount)],
  ['promotion', (_, line) => line.promotion],
]);

/** The event with only the lines that pass, or undefined if none does. */
export function filterEvent(
  event: Event,
  day: number,
  filter: Expression | undefined,
): Event | undefined {
  if (!filter || event.type === 'profile' || event.type === 'erase') return event;
  const lines = event.lines.filter((line) =>
    filter.holds((name) => {
      const read = LINE_VARIABLES.get(name);
      return read ? read(event, line, day) : event.attributes?.find(([key]) => key === name)?.[1];
    }),
  );
  return lines.length > 0 ? { ...event, lines } : undefined;
}
