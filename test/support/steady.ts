// Shops that change in known ways, and the measures of how steady their labels were.
import { seededRandom } from '../../src/base/random.js';
import { kMeans } from '../../src/math/clustering/k-means.js';
import { Points } from '../../src/math/points.js';
import { scale, scalingOf } from '../../src/math/running-scaler.js';
import { DAY } from './engine.js';
import { FIRST_DAY, profile, purchase } from './sales.js';
import { rfmInertia } from './verifier.js';

export const noonOf = (day) => (FIRST_DAY + day + 0.5) * DAY;

export const asHistory = (events) =>
  events.map((event, i) => ({ ...event, historic: true, endsHistory: i === events.length - 1 }));

/** The same people each time, in equal groups about these values of x. */
export function people(day, centres, { count = 300, spread = 1 } = {}) {
  const random = seededRandom(1);
  return Array.from({ length: count }, (_, i) =>
    profile(`c${i}`, noonOf(day), { x: centres[i % centres.length] + spread * random() }),
  );
}

/** A day's sales. Each of 600 regulars has a rate and a basket of their own. */
export function regularsOn(day) {
  const [traits, chance] = [seededRandom(5), seededRandom(1_000 + day)];
  return Array.from({ length: 600 }, (_, i) => {
    const [rate, basket] = [0.004 * 40 ** traits(), 10 * 4 ** traits()];
    const buys = day === i % 30 || (day > i % 30 && chance() < rate);
    return buys ? [purchase(`c${i}`, noonOf(day), Math.round(basket))] : [];
  }).flat();
}

/** Another kind of customer, who buys once and for a hundred times as much. */
export const wholesalersOn = (day, count) =>
  Array.from({ length: count }, (_, i) => purchase(`w${day}-${i}`, noonOf(day), 20_000 + 900 * i));

/** The inertia of the `rfm` labels ÷ that of the best of 30 batch fits. */
export function inertiaRatioOf(records) {
  const buyers = records.filter(({ features }) => features.frequency > 0);
  const rows = buyers.map(({ features }) =>
    ['recencyDays', 'frequency', 'monetary'].map((name) => Math.log1p(Math.max(0, features[name]))),
  );
  const points = Points.of(3, rows);
  const best = kMeans(scale(points, scalingOf(points)), 5, 30, seededRandom(99));
  return rfmInertia(buyers) / best.inertia;
}

/** Of one segmentation's transitions, counted from a day. */
export function steadinessOf(transitions, firstDay) {
  const moves = { all: 0, model: 0 };
  const byDay = new Map();
  let [members, worstDay] = [0, 0];
  for (const { from, to, cause, time } of transitions) {
    const day = Math.floor(Date.parse(time) / DAY);
    members += Number(from === null) - Number(to === null);
    if (from === null || day < firstDay) continue;
    moves.all++;
    if (cause !== 'model') continue;
    moves.model++;
    byDay.set(day, (byDay.get(day) ?? 0) + 1);
    worstDay = Math.max(worstDay, byDay.get(day) / members);
  }
  return { modelMoves: moves.model, modelShare: moves.model / moves.all, worstDay };
}

export const namesOf = ({ segments }) => segments.map(({ id, name }) => `${id} ${name}`).sort();
