// Avro for the schemas that events lead to, several times quicker than avsc, which walks
// unions and maps at run time. A test holds these to the files in schemas/, byte for byte.

import type { AudienceChange } from '../../../audiences/membership.js';
import type { ByteWriter } from '../../../base/byte-writer.js';
import type { Standing, Transition } from '../../../engine/records.js';
import { formatDay, MIDNIGHT, MS_PER_DAY, writeTimeOfDay } from '../../../events/calendar.js';

const CAUSES = ['event', 'time', 'model'];
const CLOCK = Buffer.alloc(MIDNIGHT.length, MIDNIGHT);
const CLOCK_SPAN = { view: new DataView(CLOCK.buffer), start: 0, end: CLOCK.length };

/** Writes which branch of a union with null follows, and returns whether it is the value. */
function branch<Value>(out: ByteWriter, value: Value | null | undefined): value is Value {
  const isPresent = value !== null && value !== undefined;
  out.signed(isPresent ? 1 : 0);
  return isPresent;
}

/** The text that `formatTime` gives. */
function writeTime(out: ByteWriter, time: number): void {
  const day = Math.floor(time / MS_PER_DAY);
  out.signed(24);
  out.utf8(formatDay(day));
  writeTimeOfDay(time - day * MS_PER_DAY, CLOCK);
  out.span(CLOCK_SPAN);
}

export function writeCustomerRecord(out: ByteWriter, record: Standing): void {
  const { features, scores, labels } = record;
  out.text(record.customerId);
  out.name(record.asOf);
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
  if (labels.length > 0) out.signed(labels.length);
  for (const { segmentation, id, name, since, modelVersion } of labels) {
    out.name(segmentation);
    out.signed(id);
    out.name(name);
    writeTime(out, since);
    out.signed(modelVersion);
  }
  out.signed(0);
  const { spend, buyProbability, expense } = record.predictions;
  if (branch(out, spend)) {
    out.double(spend.amount);
    if (branch(out, spend.low)) out.double(spend.low);
    if (branch(out, spend.high)) out.double(spend.high);
    out.signed(spend.horizonDays);
    if (branch(out, spend.nextOrder)) out.name(spend.nextOrder);
  }
  if (branch(out, buyProbability)) out.double(buyProbability);
  if (branch(out, expense)) out.double(expense);
}

export function writeTransition(out: ByteWriter, transition: Transition): void {
  const { itemId, from, to } = transition;
  out.text(transition.id);
  out.text(transition.customerId);
  if (branch(out, itemId)) out.text(itemId);
  out.name(transition.segmentation);
  if (branch(out, from)) out.name(from);
  if (branch(out, to)) out.name(to);
  out.signed(CAUSES.indexOf(transition.cause));
  out.name(transition.time);
  out.signed(transition.modelVersion);
  out.unsigned(transition.historic ? 1 : 0);
  if (branch(out, transition.mergedInto)) out.text(transition.mergedInto);
}

export function writeAudienceChange(out: ByteWriter, news: AudienceChange): void {
  out.text(news.id);
  out.name(news.audience);
  out.text(news.customerId);
  out.signed(news.change === 'entered' ? 0 : 1);
  out.name(news.time);
}
