import type { Logger } from 'pino';
import type { Review } from '../models/learner.js';
import type { Model, Models, Proposal } from '../models/model.js';

/** A changed shortfall is logged at most this often. */
const REPEAT_MS = 10_000;

/** Logs what the learner has published, and what it is waiting for. */
export class LearningLog {
  readonly #logged = new Map<string, { shortfall: string; at: number }>();

  /** The last logged version of each model. */
  readonly #known: Map<string, Model>;

  constructor(
    private readonly log: Logger,
    published: Models,
  ) {
    this.#known = new Map(published.all().map((model) => [model.name, model]));
  }

  writeModel(model: Model): void {
    const { name, version, clusters, settling, proposal } = model;
    const before = this.#known.get(name);
    const segments = clusters?.segments.map((segment) => segment.name);
    const details = { model: name, version, segments };
    this.#known.set(name, model);
    this.log[version === 1 ? 'info' : 'debug'](details, 'Published a model');
    if (settling?.isSettled && (!before || before.settling?.isSettled === false))
      this.log.info(details, `${name} has settled: its segments now keep their ids and names`);
    if (!proposal || proposal.id === before?.proposal?.id) return;
    const { id, reason, moved } = proposal;
    this.log.warn(
      {
        model: name,
        proposal: id,
        betterK: clusters?.betterK ?? undefined,
        segments: proposal.segments,
      },
      `${name} has a proposal that would move ${moved}. ${reason} To adopt it, run: shoal adopt ${name}`,
    );
  }

  writeAdoption(model: string, { id, reason, moved }: Proposal): void {
    this.log.info(
      { model, proposal: id },
      `${model} has adopted a proposal that moves ${moved}. ${reason}`,
    );
  }

  write({ models, waiting, failed, adopted }: Review): void {
    for (const { model, reason } of failed) {
      this.log.warn(
        { model },
        `A fit of the ${model} model failed, so the last good one stays: ${reason}`,
      );
    }
    for (const model of models) this.writeModel(model);
    for (const [model, proposal] of adopted) this.writeAdoption(model, proposal);
    for (const { model, shortfall } of waiting) {
      const logged = this.#logged.get(model);
      if (logged && (logged.shortfall === shortfall || Date.now() - logged.at < REPEAT_MS))
        continue;
      this.#logged.set(model, { shortfall, at: Date.now() });
      this.log.info({ model }, `No ${model} model yet: waiting for ${shortfall}`);
    }
  }
}
