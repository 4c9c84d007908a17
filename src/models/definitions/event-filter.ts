import { formatDay } from '../../events/calendar.js';
import { toUnits } from '../../events/decimal.js';
import type { AttributeValue, Event, Line } from '../../events/event.js';
import type { EventBatch } from '../../events/event-batch.js';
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

/** By line of a batch, 1 for those that pass, and are `among` some. No filter stops a profile, an erasure or a merge, which has no lines. */
export function linesPassing(
  batch: EventBatch,
  days: Int32Array,
  filter: Expression,
  among?: Uint8Array,
): Uint8Array {
  const mask = new Uint8Array(batch.lineStarts[batch.count]);
  for (let index = 0; index < batch.count; index++) {
    const event = batch.event(index);
    for (const [i, line] of event.lines.entries()) {
      const at = batch.lineStarts[index] + i;
      if (among?.[at] === 0) continue;
      const passes =
        event.type === 'profile' ||
        event.type === 'erase' ||
        filter.holds((name) => {
          const read = LINE_VARIABLES.get(name);
          return read
            ? read(event, line, days[index])
            : (event.attributes?.find(([key]) => key === name)?.[1] ?? undefined);
        });
      mask[at] = Number(passes);
    }
  }
  return mask;
}
