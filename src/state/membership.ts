// Where a customer stands with each audience. It is part of the hot row.
import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';
import type { LabelNames } from './label.js';
import type { Ledger } from './ledger.js';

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
}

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

export function membershipIn(all: readonly Membership[], audience: string): Membership | undefined {
  for (let i = 0; i < all.length; i++) if (all[i].audience === audience) return all[i];
  return undefined;
}

export function writeMembership(out: ByteWriter, each: Membership, names: LabelNames): void {
  const { enteredAt, entries, trial } = each;
  const hasReturned = trial !== null && trial.since !== enteredAt;
  out.unsigned(names.codeOfAudience(each.audience));
  out.unsigned(
    each.state |
      (enteredAt !== null ? HAS_ENTERED : 0) |
      (trial ? HAS_TRIAL : 0) |
      (trial?.isControl ? IS_CONTROL : 0) |
      (hasReturned ? HAS_RETURNED : 0) |
      (entries > 1 ? HAS_ENTRIES : 0),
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
        }
      : null;
  return { audience, state: parts & STATE, draw, enteredAt, entries, trial };
}

/**
 * Adds to each trial what the ledger has for its days, or with -1 takes that out. A merge brings only
 * whole days, so the day of the entry, which may hold the purchase that caused it, is left out.
 */
export function shiftTrials(all: readonly Membership[], held: Ledger, sign: 1 | -1): void {
  for (const { trial } of all) {
    if (!trial) continue;
    const [from, to] = [trial.day + 1, trial.day + trial.days];
    for (const entry of [...(held.archive?.between(from, to) ?? []), ...held.ledger]) {
      if (entry.day < from || entry.day > to) continue;
      trial.spent += sign * (entry.spent - entry.refunded);
      trial.lines += sign * entry.lines;
    }
  }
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
