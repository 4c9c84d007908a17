// The audiences that are in effect in one partition, and which of them are unsettled. An audience is
// unsettled from when it is added or changed until a sweep has found every customer who already matches it.
import { saveDesign } from '../audiences/counts-rows.js';
import { type Audience, anyReadsJourneys, byPriority } from '../models/definitions/audience.js';
import type { PartitionState } from './partition-state.js';

/**
 * One period during which an audience is unsettled. It is compared by identity, so that a sweep can
 * only end a period that began before the sweep did.
 */
export interface Unsettled {
  name: string;
  signature: string;
}

export class AudienceRoster {
  /** Sorted by priority, highest first. */
  all: readonly Audience[] = [];
  /** The audiences whose conditions do not call `journeys()`. */
  withoutJourneys: readonly Audience[] = [];
  #byName = new Map<string, Audience>();
  readonly #unsettled = new Map<string, Unsettled>();

  constructor(private readonly state: PartitionState) {}

  get isSettled(): boolean {
    return this.#unsettled.size === 0;
  }

  named(name: string): Audience | undefined {
    return this.#byName.get(name);
  }

  unsettledOf({ name }: Audience): Unsettled | undefined {
    return this.#unsettled.get(name);
  }

  replace(audiences: readonly Audience[]): void {
    const { progress, rows } = this.state;
    this.all = byPriority(audiences);
    this.withoutJourneys = this.all.filter((each) => !anyReadsJourneys([each]));
    this.#byName = new Map(audiences.map((each) => [each.name, each]));
    for (const { name, signature } of this.#unsettled.values()) {
      const audience = this.named(name);
      if (audience?.signature !== signature || audience.entersExisting)
        this.#unsettled.delete(name);
    }
    for (const audience of audiences) {
      saveDesign(rows, audience);
      if (progress.customers > 0 && progress.audiences[audience.name] !== audience.signature)
        this.#add(audience);
    }
    this.#store();
  }

  /** Treats an audience as changed, so that customers who match at the next sweep are skipped. */
  unsettle(audience: Audience): void {
    if (this.#add(audience)) this.#store();
  }

  settle(periods: readonly Unsettled[]): void {
    for (const period of periods)
      if (this.#unsettled.get(period.name) === period) this.#unsettled.delete(period.name);
    this.#store();
  }

  #add({ name, signature, entersExisting }: Audience): boolean {
    if (entersExisting || this.#unsettled.has(name)) return false;
    this.#unsettled.set(name, { name, signature });
    return true;
  }

  #store(): void {
    const settled = this.all.filter(({ name }) => !this.#unsettled.has(name));
    this.state.progress.audiences = Object.fromEntries(
      settled.map(({ name, signature }) => [name, signature]),
    );
  }
}
