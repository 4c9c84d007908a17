// Names the segments of `rfm`. A segment's centre suggests a name, by its recency and its worth (the mean
// of the other scaled features). The name is used only if the members' purchases support it; otherwise
// the segment gets a plain name such as "Light buyers". Below, times are the members' medians, and the
// chance is their mean chance of buying within 90 days, by BG/NBD.
//
// - Lost and Lapsed: a chance of at most 40%, and no purchase for 90 days, or for 30 days and three of
//   their usual gaps.
// - At risk, Need attention and Cooling champions: no purchase for 60 days and a chance of at most 50%;
//   or none for 14 days and 1.5 usual gaps, and a chance of at most 75%.
// - Newcomers: a tenure of at most 90 days, 30 days of the shop's sales before that, and at least one
//   member who started in the last 14 days.
// - Loyal and Steady: a chance of at least 40%. They and Lapsed loyal also need half of the members to
//   have bought on two days.
import type { Habits } from './habits.js';
import { worthOf } from './namers.js';
import type { Namer } from './names.js';

/** Rows: bought recently, a while ago, long ago. Columns: low, middling, high, top worth. */
const SUGGESTED = [
  ['Newcomers', 'Promising', 'Loyal', 'Champions'],
  ['Occasional', 'Steady', 'Need attention', 'Cooling champions'],
  ['Lost', 'At risk', 'Lapsed loyal', 'Lapsed champions'],
];
/** By worth. They claim nothing else. */
const PLAIN = ['Light buyers', 'Moderate buyers', 'Heavy buyers', 'Top buyers'];
// These cut a normal population into thirds, and off its top tenth.
const RECENCY_CUTS = [-0.43, 0.43];
const WORTH_CUTS = [-0.43, 0.43, 1.28];

/** `ease` is 1, or else the factor by which every limit is relaxed (above 1) or tightened. */
type Claim = (habits: Habits, ease: number) => boolean;

const areNew: Claim = ({ tenure, newest, seenBefore }, ease) =>
  tenure <= 90 * ease && newest <= 14 * ease && seenBefore * ease >= 30;

const haveReturned: Claim = ({ returned }, ease) => returned * ease >= 0.5;

const areRegular: Claim = (habits, ease) =>
  haveReturned(habits, ease) && habits.buyProbability * ease >= 0.4;

const areSlipping: Claim = ({ silence, overdue, buyProbability }, ease) =>
  (silence * ease >= 60 && buyProbability <= 0.5 * ease) ||
  (silence * ease >= 14 && overdue * ease >= 1.5 && (1 - buyProbability) * ease >= 0.25);

const areGone: Claim = ({ silence, overdue, buyProbability }, ease) =>
  buyProbability <= 0.4 * ease &&
  (silence * ease >= 90 || (silence * ease >= 30 && overdue * ease >= 3));

/** What each name claims, and a milder name to try if that is not so. */
const CLAIMS: Record<string, { holds: Claim; milder?: string }> = {
  Newcomers: { holds: areNew },
  Loyal: { holds: areRegular },
  Steady: { holds: areRegular },
  'At risk': { holds: areSlipping },
  'Need attention': { holds: areSlipping },
  'Cooling champions': { holds: areSlipping },
  Lost: { holds: areGone },
  'Lapsed loyal': {
    holds: (habits, ease) => areGone(habits, ease) && haveReturned(habits, ease),
    milder: 'Need attention',
  },
  'Lapsed champions': { holds: areGone, milder: 'Cooling champions' },
};

function borneOut(name: string, habits: Habits | undefined, ease: number): string | undefined {
  if (!Object.hasOwn(CLAIMS, name)) return name;
  const { holds, milder } = CLAIMS[name];
  return habits && holds(habits, ease) ? name : milder && borneOut(milder, habits, ease);
}

const cellOf = (value: number, cuts: number[]): number => cuts.filter((cut) => value > cut).length;

export const rfmNamer: Namer = {
  vocabulary: [...SUGGESTED.flat(), ...PLAIN],
  evidence: 'habits',
  rank: (position) => worthOf(position) - position.scaled.recencyDays / 2,
  candidates(position, _all, slack) {
    const shifts = [0, -slack, slack];
    const rows = shifts.map((shift) => cellOf(position.scaled.recencyDays + shift, RECENCY_CUTS));
    const columns = shifts.map((shift) => cellOf(worthOf(position) + shift, WORTH_CUTS));
    return [1, 1 + slack, 1 / (1 + slack)].flatMap((ease) =>
      rows.flatMap((row) =>
        columns.map(
          (column) => borneOut(SUGGESTED[row][column], position.habits, ease) ?? PLAIN[column],
        ),
      ),
    );
  },
};
