// Queries and edits of audiences, routed to the partitions.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Draft, Preview } from '../audiences/preview.js';
import { type Audiences, isAppliedIn, summariseAudiences } from '../audiences/summary.js';
import { Unavailable } from '../base/errors.js';
import { type Definition, definitionOf } from '../config/saved-audience.js';
import type { CustomerAudiences, HeldOffer } from '../engine/customer-audiences.js';
import type { Audience } from '../models/definitions/audience.js';
import type { Models } from '../models/model.js';
import type { AudienceEdit, Edited } from './audience-editor.js';
import { previewOf } from './audience-preview.js';
import { DeliveryQueries } from './deliveries.js';
import { findPerson } from './find-person.js';
import { askAll, type Partitions } from './question.js';
import { SavedAudiences } from './saved-audiences.js';
import type { Context } from './service.js';

/**
 * How long a request waits for the partitions to apply an audience, and how often it polls them.
 */
const [TIMEOUT_MS, POLL_MS] = [10_000, 50];

/** `revision` is null for an audience of the config. */
export type AudienceSettings = Definition & { revision: number | null };

export class AudienceQueries {
  readonly deliveries: DeliveryQueries;
  readonly #saved: SavedAudiences;

  constructor(
    private readonly partitions: Partitions,
    private readonly context: Context,
  ) {
    this.#saved = new SavedAudiences(context.config, context.settings);
    this.deliveries = new DeliveryQueries(partitions, context.settings, () => this.all());
  }

  /** The audiences from the config and the saved ones, including every acknowledged change. */
  async all(): Promise<readonly Audience[]> {
    const { revision } = this.#saved;
    const changes = await this.partitions.ask(0, { about: 'savedAudiences', revision });
    for (const saved of changes) this.#saved.adopt(saved);
    return this.#saved.inEffect;
  }

  async settingsOf(name: string): Promise<AudienceSettings | undefined> {
    const { audiences } = this.context.config;
    if (Object.hasOwn(audiences, name)) return { ...definitionOf(audiences[name]), revision: null };
    await this.all();
    const { definition, revision = null } = this.#saved.get(name) ?? {};
    return definition ? { ...definition, revision } : undefined;
  }

  /** The change is durable, and is usually in effect everywhere, when this resolves. */
  async edit(edit: AudienceEdit): Promise<Edited> {
    const edited = await this.partitions.ask(0, { about: 'editAudience', edit });
    if ('refusal' in edited) return edited;
    await this.awaitApplied(edit.name).catch((error) => {
      if (!(error instanceof Unavailable)) throw error;
    });
    return edited;
  }

  /**
   * Waits up to `TIMEOUT_MS` for every partition to apply an audience's current settings, or to
   * drop it.
   */
  async awaitApplied(name: string): Promise<void> {
    for (const deadline = Date.now() + TIMEOUT_MS; Date.now() < deadline; await sleep(POLL_MS)) {
      const audience = (await this.all()).find((each) => each.name === name);
      const parts = await askAll(this.partitions, { about: 'audiences' });
      if (audience ? isAppliedIn(parts, audience) : parts.every((each) => !each[name])) return;
    }
  }

  async summary(): Promise<Audiences> {
    const audiences = await this.all();
    const parts = audiences.length > 0 ? await askAll(this.partitions, { about: 'audiences' }) : [];
    return summariseAudiences(audiences, parts, this.context.settings.margin);
  }

  preview(draft: Draft, models: Models): Promise<Preview> {
    return previewOf(draft, this.partitions, this.context.settings, models);
  }

  ofCustomer(id: string): Promise<CustomerAudiences | null> {
    return findPerson(this.partitions, { about: 'memberships', id });
  }

  offersOf(id: string): Promise<{ offers: HeldOffer[] } | null> {
    return findPerson(this.partitions, { about: 'offers', id });
  }
}
