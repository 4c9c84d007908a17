// How the members of a segment really buy. A centre says only how they compare with other customers,
// and at a grocer the least recent third still shop every month.
import { drawRows, seededRandom } from '../base/random.js';
import { sumOf } from '../base/sum.js';
import { buyingHistoryOf, daysSilent } from '../forecast/buying-history.js';
import { type BgNbd, chanceOfPurchase, fitBgNbd, type PurchaseHistory } from '../math/bg-nbd.js';
import type { Frame } from '../math/frame.js';
import { quantiles } from '../math/quantiles.js';
import type { Observer } from '../models/definitions/observers.js';
import type { Facts } from '../models/definitions/subject.js';

/** A sample carries these beside the features. No model is fitted to them. */
export const HABIT_COLUMNS = ['habit:repeats', 'habit:lastRepeat', 'habit:age'];
const HORIZON_DAYS = 90;
const FIT_ROWS = 1_000;

/** Each is the members' median unless it says otherwise. Times are in days. */
export interface Habits {
  silence: number;
  tenure: number;
  /** The least tenure. */
  newest: number;
  /** How long the shop's sales had been seen before the member's first purchase. */
  seenBefore: number;
  /** Silence ÷ the member's own mean gap. It is 0 for someone with no gap yet. */
  overdue: number;
  /** The mean chance of a purchase within 90 days, by BG/NBD. */
  buyProbability: number;
  /** The share who have bought on two days or more. */
  returned: number;
}

export function addHabits(row: Observer, { purchases, today }: Facts): void {
  // A sale may be dated a little ahead of the clock.
  const history = buyingHistoryOf(
    purchases,
    Math.max(today, purchases.ledger.at(-1)?.day ?? today),
  );
  if (!history) return;
  row.setNumber(HABIT_COLUMNS[0], history.repeats);
  row.setNumber(HABIT_COLUMNS[1], history.lastRepeat);
  row.setNumber(HABIT_COLUMNS[2], history.age);
}

const MODELS = new WeakMap<Frame, BgNbd>();

/** By label. Undefined for a segment without buyers. */
export function habitsOf(pool: Frame, labels: Int32Array, count: number): (Habits | undefined)[] {
  const groups = Array.from({ length: count }, (): PurchaseHistory[] => []);
  const all: PurchaseHistory[] = [];
  const { values } = pool.select(HABIT_COLUMNS);
  for (let i = 0; i < pool.count; i++) {
    const history = {
      repeats: values[3 * i],
      lastRepeat: values[3 * i + 1],
      age: values[3 * i + 2],
    };
    if (Number.isNaN(history.age)) continue;
    all.push(history);
    groups[labels[i]].push(history);
  }
  if (all.length === 0) return groups.map(() => undefined);
  const model =
    MODELS.get(pool) ??
    fitBgNbd(drawRows(all.length, FIT_ROWS, seededRandom(0)).map((i) => all[i]));
  MODELS.set(pool, model);
  const span = all.reduce((most, { age }) => Math.max(most, age), 0);
  return groups.map((members) => {
    if (members.length === 0) return undefined;
    const median = (of: (each: PurchaseHistory) => number): number =>
      quantiles(new Float64Array(members.map(of)), [0.5])[0];
    const mean = (of: (each: PurchaseHistory) => number): number =>
      sumOf(members, of) / members.length;
    const tenure = median(({ age }) => age);
    return {
      silence: median(daysSilent),
      tenure,
      newest: members.reduce((least, { age }) => Math.min(least, age), tenure),
      seenBefore: span - tenure,
      overdue: median(
        (each) => each.repeats && (daysSilent(each) * each.repeats) / each.lastRepeat,
      ),
      buyProbability: mean((each) => chanceOfPurchase(model, each, HORIZON_DAYS)),
      returned: mean(({ repeats }) => Number(repeats > 0)),
    };
  });
}
