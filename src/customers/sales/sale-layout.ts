// A sale as bytes. Any change here needs a new format and a migration. Numbers are varints, and
// shared texts are codes of the dictionary. A receipt of four lines takes about 60 bytes.
//
//   flags       the type, the order's kind, the layer, and a bit for each part below
//   time        6 bytes, and then the day as its distance from the UTC day
//   ORDER_ID    text; or ORDER_PRINT, 8 bytes, where only the fingerprint is known
//   ID          8 bytes
//   ORIGINS     a list. Without it, the sale came as a plain event
//   ORDER_KEY   text
//   ATTRIBUTES  a list of names and values
//   lines       for each: item, category, a byte of shape, quantity unless it is 1, amount
//   TOTALS      for each view: filter, sums, categories. Then the keys of a partial version
//   version     for an order: see `writeVersion`
import type { ByteReader } from '../../base/byte-reader.js';
import type { ByteWriter } from '../../base/byte-writer.js';
import { type Fingerprint, fingerprintOf } from '../../base/hashing.js';
import { MS_PER_DAY } from '../../events/calendar.js';
import { SCALE } from '../../events/decimal.js';
import type { AttributeValue, Line, OrderVersion } from '../../events/event.js';
import { EVENTS_ORIGIN } from '../../events/origin.js';
import type { Dictionary } from '../dictionary.js';
import { emptyDay, SUM_FIELDS } from '../ledger-day.js';
import { CodedLine } from './coded-line.js';
import { type Category, hasOrderId, newSale, SALE_TYPES, type Sale, type Totals } from './sale.js';

const [KIND_SHIFT, LAYER_SHIFT] = [2, 8];
const [ORDER_ID, ID, ORIGINS, LATE] = [1 << 4, 1 << 5, 1 << 6, 1 << 7];
const [ORDER_PRINT, TOTALS, ORDER_KEY, ATTRIBUTES] = [1 << 10, 1 << 11, 1 << 12, 1 << 13];
const [REPLACES, REPLACED, UNPRICED] = [1 << 14, 1 << 15, 1 << 16];
/** The bits of a line's shape byte. */
const [PROMOTION, SINGLE, WHOLE, CENTS] = [1, 2, 4, 8];
const CENT = SCALE / 100;
/** The flags of a version. */
const [CANCELLED, PARTIAL, EXPORTED, CONVERTED, CALL] = [1, 2, 4, 8, 16];
/** The kinds of an attribute's value. */
const [FALSE, TRUE, NUMBER, TEXT] = [0, 1, 2, 3];

export function writeValue(out: ByteWriter, value: AttributeValue): void {
  if (typeof value === 'boolean') {
    out.unsigned(value ? TRUE : FALSE);
  } else if (typeof value === 'number') {
    out.unsigned(NUMBER);
    out.double(value);
  } else {
    out.unsigned(TEXT);
    out.text(value);
  }
}

export function readValue(from: ByteReader): AttributeValue {
  const kind = from.unsigned();
  if (kind === TEXT) return from.text();
  return kind === NUMBER ? from.double() : kind === TRUE;
}

export function writeCategories(
  out: ByteWriter,
  all: readonly Category[],
  texts: Dictionary,
): void {
  out.unsigned(all.length);
  for (let i = 0; i < all.length; i++) {
    texts.write(out, all[i].name);
    out.signed(all[i].spent);
  }
}

export function readCategories(from: ByteReader, texts: Dictionary): Category[] {
  const all: Category[] = [];
  for (let left = from.count(); left > 0; left--)
    all.push({ name: texts.read(from) ?? '', spent: from.signed() });
  return all;
}

function writePrint(out: ByteWriter, { hash, check }: Fingerprint): void {
  out.word(hash);
  out.word(check);
}

const readPrint = (from: ByteReader): Fingerprint => ({ hash: from.word(), check: from.word() });

function writeLine(out: ByteWriter, line: Line, texts: Dictionary): void {
  const { quantity, amount } = line;
  const isWhole = Math.floor(quantity / SCALE) * SCALE === quantity;
  const isCents = Math.floor(amount / CENT) * CENT === amount;
  CodedLine.writeItem(out, line, texts);
  texts.write(out, line.category);
  out.unsigned(
    (line.promotion ? PROMOTION : 0) |
      (quantity === SCALE ? SINGLE : 0) |
      (isWhole ? WHOLE : 0) |
      (isCents ? CENTS : 0),
  );
  if (quantity !== SCALE) out.signed(isWhole ? quantity / SCALE : quantity);
  out.signed(isCents ? amount / CENT : amount);
}

function readLine(from: ByteReader, texts: Dictionary): Line {
  const code = from.unsigned();
  const itemId = texts.readAfter(code, from);
  const category = texts.read(from);
  const shape = from.unsigned();
  const quantity = shape & SINGLE ? SCALE : from.signed() * (shape & WHOLE ? SCALE : 1);
  const amount = from.signed() * (shape & CENTS ? CENT : 1);
  return new CodedLine(itemId, category, quantity, amount, (shape & PROMOTION) !== 0).codedAs(
    texts,
    code,
  );
}

function writeTotals(out: ByteWriter, totals: Totals, texts: Dictionary): void {
  texts.write(out, totals.filter ?? undefined);
  for (const field of SUM_FIELDS) out.signed(totals.sums[field]);
  writeCategories(out, totals.categories, texts);
}

function readTotals(from: ByteReader, day: number, texts: Dictionary): Totals {
  const [filter, sums] = [texts.read(from) ?? null, emptyDay(day)];
  for (const field of SUM_FIELDS) sums[field] = from.signed();
  return { filter, sums, categories: readCategories(from, texts) };
}

const paidFor = (lines: readonly Line[]): number =>
  lines.reduce((sum, { amount }) => sum + Math.max(0, amount), 0);

/** Writes the amounts in the order's own currency only if they differ from the base currency's. */
function writeVersion(out: ByteWriter, sale: Sale, version: OrderVersion): void {
  const { updatedAt, exportedAt, amount, refunded } = version;
  const isConverted = amount !== paidFor(sale.lines) || refunded !== sale.refunded;
  out.unsigned(
    (version.isCancelled ? CANCELLED : 0) |
      (version.isPartial ? PARTIAL : 0) |
      (version.isCall ? CALL : 0) |
      (exportedAt === undefined ? 0 : EXPORTED) |
      (isConverted ? CONVERTED : 0),
  );
  out.unsigned(sale.refunded);
  out.signed(updatedAt - sale.time);
  out.word(version.digest);
  if (exportedAt !== undefined) out.time(exportedAt);
  if (!isConverted) return;
  out.unsigned(amount);
  out.unsigned(refunded);
}

function readVersion(from: ByteReader, sale: Sale): void {
  const flags = from.unsigned();
  sale.refunded = from.unsigned();
  sale.version = {
    updatedAt: sale.time + from.signed(),
    isCancelled: (flags & CANCELLED) !== 0,
    isPartial: (flags & PARTIAL) !== 0,
    isCall: flags & CALL ? true : undefined,
    digest: from.word(),
    exportedAt: flags & EXPORTED ? from.time() : undefined,
    amount: flags & CONVERTED ? from.unsigned() : paidFor(sale.lines),
    refunded: flags & CONVERTED ? from.unsigned() : sale.refunded,
  };
}

export function writeSale(out: ByteWriter, sale: Sale, texts: Dictionary): void {
  const { time, orderId, id, origins, orderKey, attributes, lines, totals, version } = sale;
  const flags =
    SALE_TYPES.indexOf(sale.type) |
    (sale.orderKind << KIND_SHIFT) |
    (sale.layer << LAYER_SHIFT) |
    (orderId !== undefined ? ORDER_ID : hasOrderId(sale) ? ORDER_PRINT : 0) |
    (id ? ID : 0) |
    (origins.length === 1 && origins[0] === EVENTS_ORIGIN ? 0 : ORIGINS) |
    (orderKey === undefined ? 0 : ORDER_KEY) |
    (attributes ? ATTRIBUTES : 0) |
    (totals ? TOTALS : 0) |
    (sale.isLate ? LATE : 0) |
    (sale.isUnpriced ? UNPRICED : 0) |
    (sale.replaces ? REPLACES : 0) |
    (sale.isReplaced ? REPLACED : 0);
  out.unsigned(flags);
  out.time(time);
  out.signed(sale.day - Math.floor(time / MS_PER_DAY));
  if (orderId !== undefined) out.text(orderId);
  if (flags & ORDER_PRINT) writePrint(out, sale.order);
  if (id) writePrint(out, id);
  if (flags & ORIGINS) out.list(origins, (_, origin) => texts.write(out, origin));
  if (orderKey !== undefined) out.text(orderKey);
  if (attributes)
    out.list(attributes, (_, [name, value]) => {
      texts.write(out, name);
      writeValue(out, value as AttributeValue);
    });
  out.unsigned(lines.length);
  for (let i = 0; i < lines.length; i++) writeLine(out, lines[i], texts);
  if (totals) {
    out.list(totals, (_, each) => writeTotals(out, each, texts));
    out.list(sale.keys ?? [], (_, key) => out.word(key));
  }
  if (version) writeVersion(out, sale, version);
}

export function readSale(from: ByteReader, texts: Dictionary): Sale {
  const flags = from.unsigned();
  const time = from.time();
  const day = Math.floor(time / MS_PER_DAY) + from.signed();
  const sale = newSale(SALE_TYPES[flags & 3], time, day);
  sale.orderKind = (flags >> KIND_SHIFT) & 3;
  sale.layer = (flags >> LAYER_SHIFT) & 3;
  sale.isLate = (flags & LATE) !== 0;
  sale.isUnpriced = (flags & UNPRICED) !== 0;
  sale.replaces = (flags & REPLACES) !== 0;
  sale.isReplaced = (flags & REPLACED) !== 0;
  if (flags & ORDER_ID) {
    const start = from.skipText();
    sale.orderId = from.textFrom(start);
    sale.order = fingerprintOf(from.bytes, start, from.position);
  }
  if (flags & ORDER_PRINT) sale.order = readPrint(from);
  if (flags & ID) sale.id = readPrint(from);
  if (flags & ORIGINS) sale.origins = from.list(() => texts.read(from) ?? '');
  if (flags & ORDER_KEY) sale.orderKey = from.text();
  if (flags & ATTRIBUTES)
    sale.attributes = from.list(() => [texts.read(from) ?? '', readValue(from)]);
  for (let left = from.count(); left > 0; left--) sale.lines.push(readLine(from, texts));
  if (flags & TOTALS) {
    sale.totals = from.list(() => readTotals(from, day, texts));
    sale.keys = from.list(() => from.word());
  }
  if (sale.type === 'order') readVersion(from, sale);
  return sale;
}
