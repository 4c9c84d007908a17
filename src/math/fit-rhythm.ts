// Finds out whether some customers have a rhythm, and fits the mixture of `rhythm.ts` if they do.
import { drawIndex, drawRows, seededRandom } from '../base/random.js';
import { sumOf } from '../base/sum.js';
import { maximiseLikelihood, withGradient } from './bfgs.js';
import { type BgNbd, fitBgNbd } from './bg-nbd.js';
import { kindsOf, logEvidence, Regular, type Rhythm, type TimedHistory } from './rhythm.js';

/** From gaps that vary by 70% of their mean to those that vary by 10%. */
const KS = [2, 5, 12, 35, 100];
/** The log-likelihood that regularity must gain, in all and for each customer with two gaps or more. */
const [LEAST_GAIN, LEAST_GAIN_EACH] = [12, 0.02];
const LEAST_SHARE = 0.003;
/** Each kind's parameters are fitted to at least the first, and at most the second. */
const [FEWEST, MOST] = [15, 1_000];
const MOST_CUSTOMERS = 6_000;
const [SHARE_STEPS, ROUNDS] = [50, 6];
const TOLERANCE = 1e-5;

interface Member {
  k: number;
  history: TimedHistory;
}

/** By EM, from the gaps alone. Undefined if chance would explain them as well. */
function regularitiesOf(
  histories: readonly TimedHistory[],
): Pick<Rhythm, 'regularities' | 'gain'> | undefined {
  const rows = histories.flatMap((history) => {
    if (history.repeats < 2) return [];
    const logs = [0, ...KS.map((k) => logEvidence(k, history))];
    const most = Math.max(...logs);
    return { most, odds: logs.map((log) => Math.exp(log - most)) };
  });
  let shares = [0.5, ...KS.map(() => 0.5 / KS.length)];
  let gain = 0;
  for (let step = 0; step < SHARE_STEPS; step++) {
    const next = shares.map(() => 0);
    gain = 0;
    for (const { most, odds } of rows) {
      let total = 0;
      for (let i = 0; i < odds.length; i++) total += shares[i] * odds[i];
      for (let i = 0; i < odds.length; i++) next[i] += (shares[i] * odds[i]) / total / rows.length;
      gain += most + Math.log(total);
    }
    shares = next;
  }
  if (gain < Math.max(LEAST_GAIN, LEAST_GAIN_EACH * rows.length)) return undefined;
  const regularities = KS.map((k, i) => ({ k, share: shares[i + 1] }));
  return { regularities, gain: gain / rows.length };
}

const toRegulars = ([r, gap, a, b]: number[]): BgNbd => ({ r, alpha: r * gap, a, b });

/** The search starts from the last round's fit. */
function fitRegulars(all: readonly Member[], typical: number[], { r, alpha, a, b }: BgNbd): BgNbd {
  const members = drawRows(all.length, MOST, seededRandom(1)).map((i) => all[i]);
  const logLikelihood = withGradient((at) => {
    const model = toRegulars(at);
    return sumOf(members, ({ k, history }) => new Regular(model, k, history).logLikelihood);
  });
  const search = { start: [r, alpha / r, a, b], tolerance: TOLERANCE };
  return toRegulars(maximiseLikelihood(logLikelihood, members.length, typical, search));
}

/** Draws each customer's kind, as likely as the model finds it. 0 is a random buyer. */
export function drawKinds(rhythm: Rhythm, histories: readonly TimedHistory[]): number[] {
  const random = seededRandom(1);
  return histories.map((history) => drawIndex(kindsOf(rhythm, history), 1, random));
}

/** Those drawn as random buyers, or all if they are too few to learn from. */
export function randomBuyers<History>(
  all: readonly History[],
  kinds: number[],
): readonly History[] {
  const own = all.filter((_, i) => kinds[i] === 0);
  return own.length >= FEWEST ? own : all;
}

/** Null where the data shows none. `overall` is BG/NBD for them all. It is a stochastic EM, seeded. */
export function fitRhythm(all: readonly TimedHistory[], overall: BgNbd): Rhythm | null {
  const histories = drawRows(all.length, MOST_CUSTOMERS, seededRandom(1)).map((i) => all[i]);
  const found = regularitiesOf(histories);
  if (!found) return null;
  const gap =
    sumOf(histories, (each) => each.lastRepeat) / sumOf(histories, (each) => each.repeats);
  const typical = [2, gap, 1, 10];
  let rhythm: Rhythm = { purchases: overall, regular: toRegulars(typical), ...found };
  for (let round = 0; round < ROUNDS; round++) {
    const kinds = drawKinds(rhythm, histories);
    const ks = rhythm.regularities.map(({ k }) => k);
    const regulars = histories.flatMap((history, i) =>
      kinds[i] > 0 ? { k: ks[kinds[i] - 1], history } : [],
    );
    if (regulars.length < FEWEST) return null;
    rhythm = {
      gain: found.gain,
      purchases: fitBgNbd(randomBuyers(histories, kinds)),
      regular: fitRegulars(regulars, typical, rhythm.regular),
      regularities: ks
        .map((k) => ({ k, share: sumOf(regulars, (each) => +(each.k === k)) / histories.length }))
        .filter(({ share }) => share >= LEAST_SHARE),
    };
  }
  return rhythm;
}
