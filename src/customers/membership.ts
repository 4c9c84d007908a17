// A customer's state in each audience. It is part of the hot row.
import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';
import { MS_PER_DAY } from '../events/calendar.js';
import type { LabelNames } from './label.js';

/**
 * The membership states, whose numbers are stored. In all but `OUT`, the customer matches the
 * condition.
 * - `SKIPPED`: they already matched when the audience was added or changed, so they do not enter.
 * - `HELD`: they have entered, and are held out in the control group.
 * - `ANNOUNCED`: they have entered, and are announced and listed.
 * - `WAITING`: something keeps them out for now, such as a cooldown or a lack of consent.
 */
export const [OUT, SKIPPED, HELD, ANNOUNCED, WAITING] = [0, 1, 2, 3, 4];

/** One customer's observation in a measurement: what they spend after first entering under it. */
export interface Trial {
  /** The audience's `measurement` when the customer entered. */
  measurement: string;
  /** The time of the entry, and its day. */
  since: number;
  day: number;
  /** The audience's `measureDays`. */
  days: number;
  isControl: boolean;
  offer: string | null;
  /** The customer's segment at the entry. */
  segment: string | null;
  /** The spend that was forecast at the entry, in ten-thousandths. */
  expected: number;
  /** Net of refunds, in ten-thousandths. */
  spent: number;
  lines: number;
  /** The parts of `spent` and `lines` whose sales the log now holds only as daily totals. */
  summedSpent: number;
  summedLines: number;
}

export const endOf = ({ since, days }: Trial): number => since + days * MS_PER_DAY;

/**
 * Whether a sale at `time` falls in the trial's window. Callers pass the sale's own time, so a
 * later edit of the order that caused the entry does not count.
 */
export const covers = (trial: Trial, time: number): boolean =>
  time > trial.since && time <= endOf(trial);

export interface Membership {
  audience: string;
  state: number;
  /** 32 uniform bits, which decide who is held out. They are stored so that a merge can keep them. */
  draw: number;
  /** The time of the last entry. */
  enteredAt: number | null;
  /** How many times the customer has entered. It is part of the id of each audience change. */
  entries: number;
  /** The offer and the comma-separated destinations of the last announced entry. */
  offer: string | null;
  sentTo: string | null;
  /** At most one for each measurement, oldest first. */
  trials: Trial[];
}

const [STATE, HAS_ENTERED, HAS_RETURNED, HAS_OFFER, HAS_SENT_TO] = [7, 8, 16, 32, 64];
const [IS_CONTROL, IS_OF_LAST_ENTRY, HAS_SUMMED, OF_OFFER, OF_SEGMENT] = [1, 2, 4, 8, 16];

export const hasEntered = ({ state }: Membership): boolean => state === HELD || state === ANNOUNCED;

export function membershipIn(all: readonly Membership[], audience: string): Membership | undefined {
  for (let i = 0; i < all.length; i++) if (all[i].audience === audience) return all[i];
  return undefined;
}

function writeTrial(out: ByteWriter, trial: Trial, own: Membership, names: LabelNames): void {
  const { since, offer, segment } = trial;
  const hasSummed = trial.summedSpent !== 0 || trial.summedLines !== 0;
  out.unsigned(
    (trial.isControl ? IS_CONTROL : 0) |
      (since === own.enteredAt ? IS_OF_LAST_ENTRY : 0) |
      (hasSummed ? HAS_SUMMED : 0) |
      (offer !== null ? OF_OFFER : 0) |
      (segment !== null ? OF_SEGMENT : 0),
  );
  out.unsigned(names.codeOfName(trial.measurement));
  if (since !== own.enteredAt) out.time(since);
  out.signed(trial.day);
  out.unsigned(trial.days);
  if (offer !== null) out.unsigned(names.codeOfName(offer));
  if (segment !== null) out.unsigned(names.codeOfName(segment));
  out.unsigned(trial.expected);
  out.signed(trial.spent);
  out.signed(trial.lines);
  if (!hasSummed) return;
  out.signed(trial.summedSpent);
  out.signed(trial.summedLines);
}

function readTrial(from: ByteReader, own: Membership, names: LabelNames): Trial {
  const parts = from.unsigned();
  return {
    measurement: names.nameOf(from.unsigned()),
    since: parts & IS_OF_LAST_ENTRY ? (own.enteredAt as number) : from.time(),
    day: from.signed(),
    days: from.unsigned(),
    isControl: (parts & IS_CONTROL) !== 0,
    offer: parts & OF_OFFER ? names.nameOf(from.unsigned()) : null,
    segment: parts & OF_SEGMENT ? names.nameOf(from.unsigned()) : null,
    expected: from.unsigned(),
    spent: from.signed(),
    lines: from.signed(),
    summedSpent: parts & HAS_SUMMED ? from.signed() : 0,
    summedLines: parts & HAS_SUMMED ? from.signed() : 0,
  };
}

export function writeMembership(out: ByteWriter, own: Membership, names: LabelNames): void {
  const { enteredAt, entries, offer, sentTo, trials } = own;
  out.unsigned(names.codeOfName(own.audience));
  out.unsigned(
    own.state |
      (enteredAt !== null ? HAS_ENTERED : 0) |
      (entries > 1 ? HAS_RETURNED : 0) |
      (offer !== null ? HAS_OFFER : 0) |
      (sentTo !== null ? HAS_SENT_TO : 0),
  );
  out.word(own.draw);
  if (enteredAt === null) return;
  out.time(enteredAt);
  if (entries > 1) out.unsigned(entries);
  if (offer !== null) out.unsigned(names.codeOfName(offer));
  if (sentTo !== null) out.unsigned(names.codeOfName(sentTo));
  out.unsigned(trials.length);
  for (let i = 0; i < trials.length; i++) writeTrial(out, trials[i], own, names);
}

export const newMembership = (audience: string, state: number, draw: number): Membership => ({
  audience,
  state,
  draw,
  enteredAt: null,
  entries: 0,
  offer: null,
  sentTo: null,
  trials: [],
});

export function readMembership(from: ByteReader, names: LabelNames): Membership {
  const audience = names.nameOf(from.unsigned());
  const parts = from.unsigned();
  const own = newMembership(audience, parts & STATE, from.word() >>> 0);
  if (!(parts & HAS_ENTERED)) return own;
  own.enteredAt = from.time();
  own.entries = parts & HAS_RETURNED ? from.unsigned() : 1;
  if (parts & HAS_OFFER) own.offer = names.nameOf(from.unsigned());
  if (parts & HAS_SENT_TO) own.sentTo = names.nameOf(from.unsigned());
  const count = from.count();
  // Use a literal, because the first `push` to an empty array makes V8 allocate 17 slots.
  if (count > 0) own.trials = [readTrial(from, own, names)];
  while (own.trials.length < count) own.trials.push(readTrial(from, own, names));
  return own;
}

/**
 * Merges another id's membership into a customer's. If either id was held out, the merged customer
 * is. The later entry starts the cooldown, and the earlier one is measured. An `ANNOUNCED` state is
 * not inherited: that entry was announced under the other id, and has ended.
 */
export function joinMembership(all: Membership[], other: Membership): void {
  const own =
    membershipIn(all, other.audience) ??
    all[all.push(newMembership(other.audience, OUT, other.draw)) - 1];
  if (own.state === OUT && other.state !== ANNOUNCED) own.state = other.state;
  own.draw = Math.min(own.draw, other.draw);
  if (other.enteredAt !== null) {
    own.enteredAt = Math.max(own.enteredAt ?? 0, other.enteredAt);
    // Change ids include the customer id, so the other id's count of entries cannot collide.
    own.entries ||= 1;
  }
  own.trials = [...own.trials, ...other.trials]
    .sort((a, b) => a.since - b.since)
    .filter(
      (trial, i, all) => all.findIndex((each) => each.measurement === trial.measurement) === i,
    );
}
