// A table with one row an item, and no customer or date of sale.
import { basename } from 'node:path';
import { SCALE } from '../../../events/decimal.js';
import { UNDATED } from '../../../events/event.js';
import { ABSENT, typeCodeOf } from '../../../events/event-batch.js';
import { LIMITS } from '../../../events/limits.js';
import { Refusal } from '../../../events/refusal.js';
import { AttributeColumns } from '../cells/attribute-columns.js';
import { detached } from '../cells/cells.js';
import { IdColumn } from '../cells/id-column.js';
import type { Table } from '../formats/table.js';
import type { Reading } from '../reading.js';
import type { Remarks } from '../remarks.js';
import type { RowReader } from '../row-reader.js';
import { attributesOf, hasEachOnce } from './customer-table.js';
import type { Head } from './header.js';
import { candidates, chosenColumn } from './named-columns.js';
import { consistsOf, mentions } from './usual-names.js';

export interface ProductColumns {
  item: number;
  name: number | undefined;
  category: number | undefined;
}

/** Undefined for any other kind of table. */
export function findProductTable(head: Head, { choices }: Reading): ProductColumns | undefined {
  const chosen = (role: 'customer' | 'item' | 'category'): number | undefined =>
    typeof choices[role] === 'string' && /\D/.test(choices[role])
      ? chosenColumn(head, choices[role])
      : undefined;
  const isOfSales =
    chosen('customer') !== undefined ||
    candidates(head, 'customer').length + candidates(head, 'order').length > 0 ||
    candidates(head, 'time').some(({ index }) => !mentions(head.headers[index], 'created'));
  if (!head.hasHeader || head.headers.length < 2 || isOfSales) return undefined;
  const named = (name: string): number[] =>
    [...head.headers.keys()].filter((index) => consistsOf(head.headers[index], name));
  const isCalledProducts = /product|item|article|catalog/i.test(basename(head.file));
  const items = candidates(head, 'item').map(({ index }) => index);
  const codes = items.filter((index) =>
    mentions(head.headers[index], 'id', 'number', 'sku', 'barcode'),
  );
  const item =
    chosen('item') ?? [...codes, ...(isCalledProducts ? named('id|number') : []), ...items][0];
  if (item === undefined || !hasEachOnce(head.cells(item))) return undefined;
  const [name] = ['item? name', 'item', 'item? description']
    .flatMap(named)
    .filter((index) => index !== item);
  return { item, name, category: chosen('category') ?? candidates(head, 'category')[0]?.index };
}

/** Turns each row into a product event. Every column but the item's is an attribute under its own header. */
export function productReader(
  table: Table,
  head: Head,
  columns: ProductColumns,
  reading: Reading,
  remarks: Remarks,
): RowReader {
  const items = new IdColumn(head, columns.item, remarks, reading.roundedIds);
  const categories =
    columns.category === undefined
      ? undefined
      : new IdColumn(head, columns.category, remarks, 'keep');
  const others = attributesOf(table.name, head, columns.item).filter(
    ([name]) => name !== 'name' && name !== 'category',
  );
  const attributes = new AttributeColumns(table, head, others, reading, remarks);
  const read: RowReader['read'] = (row, { events }) => {
    const values = attributes.read(row);
    const name = columns.name === undefined ? '' : row.cell(columns.name).trim();
    if (name !== '')
      values.push(['name', detached(name.slice(0, LIMITS.attributeLength).toWellFormed())]);
    const category = categories?.idIn(row);
    if (category !== undefined) values.push(['category', category]);
    const item = items.read(row, events);
    if (item === ABSENT)
      throw new Refusal('invalid', `column ${head.name(columns.item)} has no item`);
    events.attributes.set(events.count, values);
    events.addEvent(typeCodeOf('product'), UNDATED, ABSENT, ABSENT, ABSENT);
    events.addLine(item, ABSENT, SCALE, 0, false);
    return true;
  };
  return { read };
}
