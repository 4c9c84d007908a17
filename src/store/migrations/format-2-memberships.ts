// Format 2 kept one trial for each audience, and had no offers.
import type { ByteReader } from '../../base/byte-reader.js';
import type { LabelNames } from '../../customers/label.js';
import { type Membership, newMembership, type Trial } from '../../customers/membership.js';

export interface OldMembership
  extends Pick<Membership, 'audience' | 'state' | 'draw' | 'enteredAt'> {
  trial:
    | (Pick<Trial, 'since' | 'day' | 'days' | 'isControl' | 'expected' | 'spent' | 'lines'> & {
        /** In ten-thousandths. */
        holdout: number;
      })
    | null;
}

const [STATE, HAS_ENTERED, HAS_TRIAL, IS_CONTROL, HAS_RETURNED] = [3, 4, 8, 16, 32];

export function readOldMembership(from: ByteReader, names: LabelNames): OldMembership {
  const audience = names.nameOf(from.unsigned());
  const parts = from.unsigned();
  const draw = from.word() >>> 0;
  const enteredAt = parts & HAS_ENTERED ? from.time() : null;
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
  return { audience, state: parts & STATE, draw, enteredAt, trial };
}

/** The trial's condition was not stored, so its measurement has only the first two of its three parts. */
export function upgradeMembership({ trial, ...old }: OldMembership): Membership {
  const own = newMembership(old.audience, old.state, old.draw);
  own.enteredAt = old.enteredAt;
  own.entries = Number(old.enteredAt !== null);
  if (!trial) return own;
  const { holdout, ...kept } = trial;
  own.trials.push({
    ...kept,
    measurement: `${holdout}/${trial.days}/`,
    offer: null,
    segment: null,
    // Format 2 kept no individual sales, so the whole result counts as summed.
    summedSpent: trial.spent,
    summedLines: trial.lines,
  });
  return own;
}
