import type { Random } from '../../base/random.js';
import { Frame } from '../../math/frame.js';
import type { ExpenseSettings } from '../../models/definitions/settings.js';
import type { ExpenseModel } from '../../models/model.js';
import type { ModelContent, Trainer } from '../../models/trainer.js';
import { toPoints } from '../../segments/space.js';
import { fitExpense, MIN_EXPENSE_ROWS, predictExpense } from '../expense.js';
import { AGE, trainingSetOf } from '../expense-forecast.js';
import { windowOf } from '../expense-window.js';

/** A fit holds the event loop, so it takes no more rows than this, and judges on one fold. */
const FIT_ROWS = 2_000;
/** A sample comes for every 2% of new values, so this refits for about every 10%. */
const SAMPLES_PER_FIT = 5;
/** A new version republishes everyone with a profile, so predictions must move by this share. */
const PUBLISH_CHANGE = 0.02;

/** Refits the expense model to the newest profiles whose true value is known. */
export class ExpenseTrainer implements Trainer {
  #published: ExpenseModel | undefined;
  #unfitted = 0;

  constructor(
    private readonly settings: ExpenseSettings,
    published: ExpenseModel | null | undefined,
    private readonly random: Random,
  ) {
    this.#published = published?.signature === settings.signature ? published : undefined;
  }

  shortfall(pool: Frame): string | undefined {
    const what = `profiles with a known ${this.settings.target.text}`;
    if (pool.count < MIN_EXPENSE_ROWS) return `${MIN_EXPENSE_ROWS} ${what} (has ${pool.count})`;
    return trainingSetOf(this.settings, pool).points.count === 0
      ? 'attributes that several profiles share'
      : undefined;
  }

  learn(sample: Frame, poolSize: number): void {
    this.#unfitted += sample.count / Math.max(1, poolSize);
  }

  review(pool: Frame, mayRefit: boolean): ModelContent | undefined {
    const { settings } = this;
    const before = this.#published;
    if (before && !mayRefit && this.#unfitted < SAMPLES_PER_FIT) return undefined;
    this.#unfitted = 0;
    const ages = pool.select([AGE]).values;
    const newestFirst = [...ages.keys()].sort((a, b) => ages[a] - ages[b]).slice(0, FIT_ROWS);
    const sample = new Frame(pool.columns, pool.pick(newestFirst).values);
    const { transform, points, targets } = trainingSetOf(settings, sample);
    const rows = settings.isObserved ? points.count : windowOf(points, targets, settings);
    const fit = fitExpense(
      points.slice(0, rows),
      targets.subarray(0, rows),
      settings,
      this.random,
      1,
    );
    const expense = { ...transform, ...fit, signature: settings.signature };
    if (before && !differs(before, expense, sample)) return undefined;
    this.#published = expense;
    return { expense };
  }
}

function differs(before: ExpenseModel, after: ExpenseModel, sample: Frame): boolean {
  const [was, is] = [before, after].map((model) =>
    toPoints(model, sample)
      .rows()
      .map((row) => predictExpense(model, row)),
  );
  const change = was.reduce((sum, value, i) => sum + Math.abs(value - is[i]), 0);
  return change > PUBLISH_CHANGE * was.reduce((sum, value) => sum + value, 0);
}
