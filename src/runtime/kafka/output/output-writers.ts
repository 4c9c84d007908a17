// Hand-written Avro encoders for the output schemas. They are several times faster than avsc, which
// walks unions and maps at run time. A test checks them byte for byte against the files in
// schemas/.

import type { AudienceChange } from '../../../audiences/change.js';
import type { ByteWriter } from '../../../base/byte-writer.js';
import { putSigned, VARINT_BYTES } from '../../../base/varint.js';
import type { Label } from '../../../customers/label.js';
import type { Standing, Transition } from '../../../engine/records.js';
import { putTime, TIME_BYTES } from '../../../events/calendar.js';

const CAUSES = ['event', 'time', 'model'];
/** The encoded branch indexes of a union with null. */
const [NULL, PRESENT] = [0, 2];
/** Enough space for a run of numeric fields between two strings. */
const FIGURES_BYTES = 12 * VARINT_BYTES;

/** Writes which branch of a union with null follows, and returns whether it is the value. */
function branch<Value>(out: ByteWriter, value: Value | null | undefined): value is Value {
  const isPresent = value !== null && value !== undefined;
  out.unsigned(isPresent ? PRESENT : NULL);
  return isPresent;
}

function putOptionalDouble(into: DataView, at: number, value: number | null): number {
  into.setUint8(at, value === null ? NULL : PRESENT);
  if (value === null) return at + 1;
  into.setFloat64(at + 1, value, true);
  return at + 9;
}

function writeFigures(out: ByteWriter, { features, scores, labels }: Standing): void {
  let at = out.reserve(FIGURES_BYTES);
  const { bytes, view } = out;
  bytes[at++] = features.recencyDays === null ? NULL : PRESENT;
  if (features.recencyDays !== null) at = putSigned(bytes, at, features.recencyDays);
  at = putSigned(bytes, at, features.frequency);
  view.setFloat64(at, features.monetary, true);
  view.setFloat64(at + 8, features.items, true);
  at = putSigned(bytes, at + 16, features.lines);
  bytes[at++] = scores === null ? NULL : PRESENT;
  if (scores !== null) {
    at = putSigned(bytes, at, scores.recency);
    at = putSigned(bytes, at, scores.frequency);
    at = putSigned(bytes, at, scores.monetary);
  }
  out.end = labels.length > 0 ? putSigned(bytes, at, labels.length) : at;
}

function writeLabel(out: ByteWriter, { segmentation, id, name, since, modelVersion }: Label): void {
  out.text(segmentation);
  out.signed(id);
  out.text(name);
  out.signed(TIME_BYTES);
  const at = out.reserve(TIME_BYTES + VARINT_BYTES);
  putTime(out.view, at, since);
  out.end = putSigned(out.bytes, at + TIME_BYTES, modelVersion);
}

function writePredictions(out: ByteWriter, predictions: Standing['predictions']): void {
  const { spend, buyProbability, expense } = predictions;
  let at = out.reserve(FIGURES_BYTES);
  at = putOptionalDouble(out.view, at, spend === null ? null : spend.amount);
  if (spend !== null) {
    at = putOptionalDouble(out.view, at, spend.low);
    at = putOptionalDouble(out.view, at, spend.high);
    out.end = putSigned(out.bytes, at, spend.horizonDays);
    if (branch(out, spend.nextOrder)) out.text(spend.nextOrder);
    at = out.reserve(FIGURES_BYTES);
  }
  at = putOptionalDouble(out.view, at, buyProbability);
  out.end = putOptionalDouble(out.view, at, expense);
}

export function writeCustomerRecord(out: ByteWriter, record: Standing): void {
  const { labels } = record;
  out.text(record.customerId);
  out.text(record.asOf);
  writeFigures(out, record);
  for (let i = 0; i < labels.length; i++) writeLabel(out, labels[i]);
  out.unsigned(0);
  writePredictions(out, record.predictions);
}

export function writeTransition(out: ByteWriter, transition: Transition): void {
  const { itemId, segmentation, from, to, cause, mergedInto } = transition;
  out.text(transition.id);
  out.text(transition.customerId);
  if (branch(out, itemId)) out.text(itemId);
  out.text(segmentation);
  if (branch(out, from)) out.text(from);
  if (branch(out, to)) out.text(to);
  out.signed(CAUSES.indexOf(cause));
  out.text(transition.time);
  out.signed(transition.modelVersion);
  out.unsigned(transition.historic ? 1 : 0);
  if (branch(out, mergedInto)) out.text(mergedInto);
}

export function writeAudienceChange(out: ByteWriter, news: AudienceChange): void {
  const { offer, data, items = [], cause } = news;
  out.text(news.id);
  out.text(news.audience);
  out.text(news.customerId);
  out.signed(news.change === 'entered' ? 0 : 1);
  out.text(news.time);
  if (branch(out, offer)) out.text(offer);
  // Avro writes a map or an array as one block, which is followed by an empty one.
  const fields = Object.entries(data ?? {});
  if (fields.length > 0) out.signed(fields.length);
  for (const [name, value] of fields) {
    out.text(name);
    out.text(typeof value === 'string' ? value : JSON.stringify(value));
  }
  out.signed(0);
  if (items.length > 0) out.signed(items.length);
  for (const { itemId, name } of items) {
    out.text(itemId);
    if (branch(out, name)) out.text(name);
  }
  out.signed(0);
  if (branch(out, cause)) out.text(cause);
}
