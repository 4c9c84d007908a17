import { messageOf, UsageError } from '../../base/errors.js';
import { hashText } from '../../base/hashing.js';
import { type Random, seededRandom } from '../../base/random.js';
import { MS_PER_DAY } from '../../events/calendar.js';
import { Frame } from '../../learning/frame.js';
import type { Segmentation } from '../definitions/segmentation.js';
import type { Settings } from '../definitions/settings.js';
import { EXPENSE, type Model, type Models, SPEND } from '../model.js';
import { ExpenseTrainer } from './expense-trainer.js';
import { type Sample, spendSignature } from './sample.js';
import { ScoreTrainer } from './score-trainer.js';
import { SegmentTrainer } from './segment-trainer.js';
import { SpendTrainer } from './spend-trainer.js';
import type { Trainer } from './trainer.js';

const REFIT_EVERY_MS = 7 * MS_PER_DAY;
/** With no sample for this long on the wall clock, a replay has ended and deserves a refit. */
const QUIET_MS = 2_000;

interface TrainingState {
  trainer: Trainer;
  signature: string;
  pin: Segmentation['pin'];
  /** The newest sample of each partition. */
  samples: Map<number, Sample>;
  /** The partitions whose newest sample the trainer has not seen. */
  unseen: Set<number>;
  version: number;
  learnedAt: number;
  refittedAt: number;
  awaitsRefit: boolean;
}

export interface Review {
  /** New versions. They are in force once the runtime has made them durable. */
  models: Model[];
  /** For each model that was looked at and cannot be fitted yet, what it lacks. */
  waiting: { model: string; shortfall: string }[];
  /** Fits that went wrong. The last good version stays in force. */
  failed: { model: string; reason: string }[];
}

/** The one learner of a deployment: turns the partitions' samples into versions of the models. */
export class Learner {
  readonly #trainings = new Map<string, TrainingState>();
  #now = 0;

  constructor(
    private readonly settings: Settings,
    published: Models,
  ) {
    refuseLostPins(settings, published);
    const randomFor = (name: string): Random => seededRandom(hashText(name, settings.seed));
    const enrol = (
      name: string,
      signature: string,
      trainer: Trainer,
      pin?: Segmentation['pin'],
    ): void => {
      const version = published.get(name)?.version ?? 0;
      const fresh = {
        samples: new Map(),
        unseen: new Set<number>(),
        learnedAt: 0,
        refittedAt: Number.NEGATIVE_INFINITY,
        awaitsRefit: false,
      };
      this.#trainings.set(name, { trainer, signature, pin, version, ...fresh });
    };
    for (const segmentation of settings.segmentations) {
      const { name, method, signature, pin } = segmentation;
      const model = published.get(name);
      if (method === 'scores')
        enrol(name, signature, new ScoreTrainer(segmentation, model?.clusters), pin);
      if (method === 'k-means')
        enrol(
          name,
          signature,
          new SegmentTrainer(segmentation, model?.clusters, randomFor(name)),
          pin,
        );
    }
    const { horizonDays, expense } = settings;
    enrol(
      SPEND,
      spendSignature(settings),
      new SpendTrainer(horizonDays, published.get(SPEND)?.spend),
    );
    if (expense)
      enrol(
        EXPENSE,
        expense.signature,
        new ExpenseTrainer(expense, published.get(EXPENSE)?.expense, randomFor(EXPENSE)),
      );
  }

  learn(sample: Sample, wallTime: number): void {
    const { partition, now, model, signature } = sample;
    const training = this.#trainings.get(model);
    // While a change of config rolls out, samples of the old kind may still arrive.
    if (training?.signature !== signature) return;
    this.#now = Math.max(this.#now, now);
    training.samples.set(partition, sample);
    training.unseen.add(partition);
    training.learnedAt = wallTime;
    training.awaitsRefit = true;
  }

  /** To be called after new samples, and every so often. */
  review(wallTime: number): Review {
    const review: Review = { models: [], waiting: [], failed: [] };
    for (const [model, training] of this.#trainings) {
      const isDue =
        wallTime - training.learnedAt >= QUIET_MS ||
        this.#now - training.refittedAt >= REFIT_EVERY_MS;
      const mayRefit = training.awaitsRefit && isDue;
      if ((training.unseen.size === 0 && !mayRefit) || this.#isPinned(training)) continue;
      if (mayRefit) {
        training.awaitsRefit = false;
        training.refittedAt = this.#now;
      }
      try {
        this.#review(model, training, mayRefit, wallTime, review);
      } catch (error) {
        review.failed.push({ model, reason: messageOf(error) });
      }
    }
    return review;
  }

  #review(
    name: string,
    training: TrainingState,
    mayRefit: boolean,
    wallTime: number,
    review: Review,
  ): void {
    const { trainer, samples, unseen } = training;
    const all = [...samples.values()];
    const pool = Frame.merge(all.map(({ rows }) => rows));
    const population = all.reduce((sum, each) => sum + each.population, 0);
    for (const { partition, rows } of all)
      if (unseen.delete(partition)) trainer.learn(rows, pool.count);
    const shortfall = trainer.shortfall(pool);
    if (shortfall) review.waiting.push({ model: name, shortfall });
    const content = shortfall
      ? undefined
      : trainer.review(pool, mayRefit, { now: this.#now, population });
    if (!content) return;
    if (!isAllFinite(content)) throw new Error('its parameters are not finite');
    const time = new Date(this.#now || wallTime).toISOString();
    review.models.push({
      name,
      version: ++training.version,
      time,
      clusters: null,
      spend: null,
      expense: null,
      ...content,
    });
  }

  #isPinned({ pin, version }: TrainingState): boolean {
    if (pin === undefined || version === 0) return false;
    if (pin === true) return true;
    return 'version' in pin
      ? version >= pin.version
      : this.settings.calendar.dayOf(this.#now) <= pin.lastDay;
  }
}

function isAllFinite(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  return typeof value !== 'object' || value === null || Object.values(value).every(isAllFinite);
}

export function refuseLostPins({ segmentations }: Settings, published: Models): void {
  for (const segmentation of segmentations) {
    const model = published.get(segmentation.name);
    if (model) refuseLostPin(segmentation, model);
  }
}

function refuseLostPin({ name, pin, signature }: Segmentation, { version, clusters }: Model): void {
  const setting = `segmentations.${name}.pin`;
  if (typeof pin === 'object' && 'version' in pin && version > pin.version) {
    throw new UsageError(
      `${setting} is ${pin.version}, but only the newest version is kept, which is ${version}. Pin that, or write "pin: true".`,
    );
  }
  if (pin === true && clusters?.signature !== signature) {
    throw new UsageError(
      `${setting} holds version ${version}, but the segmentation has changed since that was learned. Undo the change, or take the pin away.`,
    );
  }
}
