// Avro for the two schemas that every event leads to, several times quicker than avsc, which walks
// unions and maps at run time. A test holds these to the files in schemas/, byte for byte.

import type { ByteWriter } from '../../../base/byte-writer.js';
import type { CustomerRecord, Transition } from '../../../engine/records.js';

const CAUSES = ['event', 'time', 'model'];

/** Writes which branch of a union with null follows, and returns whether it is the value. */
function branch<Value>(out: ByteWriter, value: Value | null | undefined): value is Value {
  const isPresent = value !== null && value !== undefined;
  out.signed(isPresent ? 1 : 0);
  return isPresent;
}

export function writeCustomerRecord(out: ByteWriter, record: CustomerRecord): void {
  const { features, scores, segments } = record;
  out.text(record.customerId);
  out.text(record.asOf);
  if (branch(out, features.recencyDays)) out.signed(features.recencyDays);
  out.signed(features.frequency);
  out.double(features.monetary);
  out.double(features.items);
  out.signed(features.lines);
  if (branch(out, scores)) {
    out.signed(scores.recency);
    out.signed(scores.frequency);
    out.signed(scores.monetary);
  }
  const names = Object.keys(segments);
  if (names.length > 0) out.signed(names.length);
  for (const segmentation of names) {
    const { id, name, since, modelVersion } = segments[segmentation];
    out.text(segmentation);
    out.signed(id);
    out.text(name);
    out.text(since);
    out.signed(modelVersion);
  }
  out.signed(0);
  const { spend, buyProbability, expense } = record.predictions;
  if (branch(out, spend)) {
    out.double(spend.amount);
    if (branch(out, spend.low)) out.double(spend.low);
    if (branch(out, spend.high)) out.double(spend.high);
    out.signed(spend.horizonDays);
    if (branch(out, spend.nextOrder)) out.text(spend.nextOrder);
  }
  if (branch(out, buyProbability)) out.double(buyProbability);
  if (branch(out, expense)) out.double(expense);
}

export function writeTransition(out: ByteWriter, transition: Transition): void {
  const { itemId, from, to } = transition;
  out.text(transition.id);
  out.text(transition.customerId);
  if (branch(out, itemId)) out.text(itemId);
  out.text(transition.segmentation);
  if (branch(out, from)) out.text(from);
  if (branch(out, to)) out.text(to);
  out.signed(CAUSES.indexOf(transition.cause));
  out.text(transition.time);
  out.signed(transition.modelVersion);
}
