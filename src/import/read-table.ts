import type { Event } from '../events/event.js';
import { Refusal } from '../events/refusal.js';
import { isEmpty, type TableRow, Unsettled } from './formats/table.js';
import type { Layout } from './layout/layout.js';
import { isBareTotal, kindOfStray, refuseSwallowed, seemsCut } from './layout/stray-rows.js';
import type { FileRow, Reading } from './reading.js';
import { type LineSink, Shortcut } from './shortcut.js';

function fieldsOf(row: TableRow, layout: Layout): string[] | Refusal {
  const { fields } = row;
  const { length } = layout.head.headers;
  if (fields instanceof Refusal) return fields;
  if (fields.length === length) return refuseSwallowed(row, layout) ?? fields;
  if (layout.table.isRagged) return Array.from({ length }, (_, i) => fields[i] ?? '');
  if (fields.length > length && fields.slice(length).join('').trim() === '') return fields;
  return new Refusal('unreadable', `the row has ${fields.length} fields, not ${length}`);
}

function attempt(row: TableRow, layout: Layout): Event | Refusal | Unsettled | undefined {
  const fields = fieldsOf(row, layout);
  if (fields instanceof Refusal) return fields;
  try {
    return layout.read(fields, row.line);
  } catch (thrown) {
    if (thrown instanceof Refusal || thrown instanceof Unsettled) return thrown;
    throw thrown;
  }
}

function shortcutFor(layout: Layout, { calendar }: Reading, sink: LineSink): Shortcut | undefined {
  const { table, head, columns, reader } = layout;
  const { delimiter = '' } = table;
  if (!reader?.allowsShortcut || !/^[,;|\t]$/.test(delimiter)) return undefined;
  return new Shortcut(reader, columns, { delimiter, width: head.headers.length, calendar }, sink);
}

/**
 * Streams a table as batches of events and of rows that could not be read. Ordinary rows go to
 * `sink` instead, if there is one, each in its turn.
 */
export async function* readTable(
  layout: Layout,
  reading: Reading,
  sink?: LineSink,
): AsyncIterable<FileRow[]> {
  const { table, head, columns, remarks } = layout;
  const firstLine = head.line + (head.hasHeader ? 1 : 0);
  /** A row of bare sums is a totals row if it is the last, and is rejected if not. */
  let held: FileRow | undefined;
  const shortcut = sink && shortcutFor(layout, reading, sink);
  for await (const rows of table.rows(shortcut)) {
    const batch: FileRow[] = [];
    for (const row of rows) {
      const { line, text } = row;
      if (line < firstLine || isEmpty(row)) continue;
      if (held) batch.push(held);
      held = undefined;
      // Any row makes a profile, so in a customer table strays are looked for first.
      let stray = columns.time === undefined ? kindOfStray(row, layout) : undefined;
      let event = stray ? undefined : attempt(row, layout);
      while (event instanceof Unsettled) {
        await event.settle();
        event = attempt(row, layout);
      }
      if (event instanceof Refusal) stray = kindOfStray(row, layout);
      else if (row.isUnended && event && seemsCut(row, layout)) {
        remarks.add('warning: the last line has no line end, and may be cut off', line);
      }
      if (stray) remarks.add(`left out, as ${stray}`, line);
      else if (event instanceof Refusal && isBareTotal(row, layout)) held = { line, text, event };
      else if (event) batch.push({ line, text, event });
    }
    if (shortcut && rows.length > 0)
      shortcut.isOpen = !held && rows[rows.length - 1].line >= firstLine;
    yield batch;
  }
  if (held) remarks.add('left out, as a totals row', held.line);
  for (const remark of remarks.list(table.name)) reading.say(remark);
}
