// The stored form of a product, in the partition that its id hashes to. Each attribute keeps the time of
// its last change, as a customer's does, so the order in which product events arrive decides nothing.
import { ByteWriter } from '../base/byte-writer.js';
import { hashText } from '../base/hashing.js';
import { type Attributes, foldProfile } from '../customers/attributes.js';
import {
  readAttribute,
  readRemoved,
  writeAttribute,
  writeRemoved,
} from '../customers/customer-layout.js';
import { refuseAttributes } from '../customers/limits.js';
import { ID_AT, RowKey, type Rows, TABLES } from '../customers/row-key.js';
import type { EventBatch } from '../events/event-batch.js';
import { LIMITS } from '../events/limits.js';
import { Refusal } from '../events/refusal.js';
import type { Product } from './catalog.js';

const key = new RowKey();
const out = new ByteWriter();

const keyOf = (itemId: string): RowKey => key.ofPage(itemId, hashText(itemId), TABLES.products, 0);

function read(rows: Rows, itemId: string): Attributes | undefined {
  const row = rows.get(keyOf(itemId));
  return row && { attributes: row.list(readAttribute), removedAttributes: row.list(readRemoved) };
}

const productOf = (itemId: string, { attributes }: Attributes): Product => ({
  itemId,
  attributes: attributes.map(({ name, value }) => [name, value]),
});

/** `rowKey` is that of a stored row. */
export function storedProduct(rows: Rows, rowKey: string): Product {
  const itemId = rowKey.slice(ID_AT, rowKey.lastIndexOf('/'));
  return productOf(itemId, read(rows, itemId) as Attributes);
}

/** Stores a product event. Returns the product if that has changed it. `count` is how many products there are. */
export function foldProduct(
  rows: Rows,
  batch: EventBatch,
  event: number,
  count: number,
): Product | Refusal | undefined {
  const itemId = batch.textAt(batch.items[batch.lineStarts[event]]) as string;
  const stored = read(rows, itemId);
  if (!stored && count >= LIMITS.products)
    return new Refusal(
      'limit',
      `the product table is full; the limit is ${LIMITS.products} products`,
    );
  const held = stored ?? { attributes: [], removedAttributes: [] };
  const attributes = batch.attributesOf(event);
  const refusal = refuseAttributes(held, attributes, 'product');
  if (refusal) return refusal;
  const before = stored && JSON.stringify(productOf(itemId, stored));
  foldProfile(held, attributes, batch.times[event], batch.savedTimeOf(event));
  out.begin(0).list(held.attributes, writeAttribute);
  out.list(held.removedAttributes, writeRemoved);
  rows.put(keyOf(itemId), out);
  const product = productOf(itemId, held);
  return JSON.stringify(product) === before ? undefined : product;
}
