import type { Logger } from 'pino';
import type { Review } from '../models/training/learner.js';

/** A count that creeps up is not worth a line each time. */
const REPEAT_MS = 10_000;

/** Says what the learner has published, and what it is waiting for. */
export class LearningLog {
  readonly #said = new Map<string, { shortfall: string; at: number }>();

  /** Each piece of advice is given once, however often it comes and goes. */
  readonly #advised = new Set<string>();

  constructor(private readonly log: Logger) {}

  write({ models, waiting, failed }: Review): void {
    for (const { model, reason } of failed) {
      this.log.warn(
        { model },
        `A fit of the ${model} model failed, so the last good one stays: ${reason}`,
      );
    }
    for (const { name, version, clusters } of models) {
      const betterK = clusters?.betterK ?? undefined;
      if (betterK !== undefined && !this.#advised.has(`${name} ${betterK}`)) {
        this.#advised.add(`${name} ${betterK}`);
        this.log.warn(
          { model: name, betterK },
          `${name} has ${clusters?.segments.length} segments, and ${betterK} would now fit clearly better. To change, set segmentations.${name}.k`,
        );
      }
      const segments = clusters?.segments.map((segment) => segment.name);
      this.log[version === 1 ? 'info' : 'debug'](
        { model: name, version, segments },
        'Published a model',
      );
    }
    for (const { model, shortfall } of waiting) {
      const said = this.#said.get(model);
      if (said && (said.shortfall === shortfall || Date.now() - said.at < REPEAT_MS)) continue;
      this.#said.set(model, { shortfall, at: Date.now() });
      this.log.info({ model }, `No ${model} model yet: waiting for ${shortfall}`);
    }
  }
}
