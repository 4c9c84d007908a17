// Where a customer stands with each audience. It is part of the hot row.
import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';
import { MS_PER_DAY } from '../events/calendar.js';
import type { LabelNames } from './label.js';

/**
 * The states, whose numbers are stored. A `QUIET` member matched when the audience was made or changed,
 * and so has not entered. `HELD` and `ANNOUNCED` ones have, and only of the latter has anyone been told.
 */
export const [OUT, QUIET, HELD, ANNOUNCED] = [0, 1, 2, 3];

/** What someone spends after their first entry. */
export interface Trial {
  /** The time of that entry, and its day. */
  since: number;
  day: number;
  /** `measureDays` and `holdout` then, the latter in ten-thousandths. */
  days: number;
  holdout: number;
  isControl: boolean;
  /** The spend that was expected then, in ten-thousandths. */
  expected: number;
  /** Net of refunds, in ten-thousandths. */
  spent: number;
  lines: number;
  /** The parts of those two that the log holds only as daily totals. */
  summedSpent: number;
  summedLines: number;
}

export const endOf = ({ since, days }: Trial): number => since + days * MS_PER_DAY;

/** A sale goes by its own time, so a later edit of the order that caused the entry does not count. */
export const covers = (trial: Trial, time: number): boolean =>
  time > trial.since && time <= endOf(trial);

export interface Membership {
  audience: string;
  state: number;
  /** 32 uniform bits, which decide who is held out. They are stored so that a merge can keep them. */
  draw: number;
  /** Of the last entry. */
  enteredAt: number | null;
  /** How many times they have entered. */
  entries: number;
  trial: Trial | null;
}

const [STATE, HAS_ENTERED, HAS_TRIAL, IS_CONTROL, HAS_RETURNED] = [3, 4, 8, 16, 32];
/** Without this bit, a customer who has entered has done so once. */
const HAS_ENTRIES = 64;
const HAS_SUMMED = 128;

export function membershipIn(all: readonly Membership[], audience: string): Membership | undefined {
  for (let i = 0; i < all.length; i++) if (all[i].audience === audience) return all[i];
  return undefined;
}

export function writeMembership(out: ByteWriter, each: Membership, names: LabelNames): void {
  const { enteredAt, entries, trial } = each;
  const hasReturned = trial !== null && trial.since !== enteredAt;
  const hasSummed = trial !== null && (trial.summedSpent !== 0 || trial.summedLines !== 0);
  out.unsigned(names.codeOfAudience(each.audience));
  out.unsigned(
    each.state |
      (enteredAt !== null ? HAS_ENTERED : 0) |
      (trial ? HAS_TRIAL : 0) |
      (trial?.isControl ? IS_CONTROL : 0) |
      (hasReturned ? HAS_RETURNED : 0) |
      (entries > 1 ? HAS_ENTRIES : 0) |
      (hasSummed ? HAS_SUMMED : 0),
  );
  out.word(each.draw);
  if (enteredAt !== null) out.time(enteredAt);
  if (entries > 1) out.unsigned(entries);
  if (!trial) return;
  if (hasReturned) out.time(trial.since);
  out.signed(trial.day);
  out.unsigned(trial.days);
  out.unsigned(trial.holdout);
  out.unsigned(trial.expected);
  out.signed(trial.spent);
  out.signed(trial.lines);
  if (!hasSummed) return;
  out.signed(trial.summedSpent);
  out.signed(trial.summedLines);
}

export function readMembership(from: ByteReader, names: LabelNames): Membership {
  const audience = names.audienceOf(from.unsigned());
  const parts = from.unsigned();
  const draw = from.word() >>> 0;
  const enteredAt = parts & HAS_ENTERED ? from.time() : null;
  const entries = parts & HAS_ENTRIES ? from.unsigned() : Number(enteredAt !== null);
  const trial =
    parts & HAS_TRIAL
      ? {
          since: parts & HAS_RETURNED ? from.time() : (enteredAt as number),
          day: from.signed(),
          days: from.unsigned(),
          holdout: from.unsigned(),
          isControl: (parts & IS_CONTROL) !== 0,
          expected: from.unsigned(),
          spent: from.signed(),
          lines: from.signed(),
          summedSpent: parts & HAS_SUMMED ? from.signed() : 0,
          summedLines: parts & HAS_SUMMED ? from.signed() : 0,
        }
      : null;
  return { audience, state: parts & STATE, draw, enteredAt, entries, trial };
}

/**
 * Takes over another id's membership. If either id was held out, the person is. The later entry starts
 * the cooldown, and the earlier one is measured. The other id's entry was announced under that id, and has ended.
 */
export function joinMembership(all: Membership[], other: Membership): void {
  const state = other.state === ANNOUNCED ? OUT : other.state;
  const own = membershipIn(all, other.audience);
  if (!own) {
    // The ids of changes depend on the customer id, so the other id's count does not matter.
    all.push({ ...other, state, entries: Number(other.enteredAt !== null) });
    return;
  }
  if (own.state === OUT) own.state = state;
  own.draw = Math.min(own.draw, other.draw);
  if (other.enteredAt !== null) {
    own.enteredAt = Math.max(own.enteredAt ?? 0, other.enteredAt);
    own.entries ||= 1;
  }
  if (other.trial && !(own.trial && own.trial.since <= other.trial.since)) own.trial = other.trial;
}
