// Keeps customers out of an audience until the data that its condition reads has arrived. Without
// this, `not opted_out` would match everyone until the table of opt-outs was loaded.
import { find } from '../base/sorted.js';
import { MARKETING_CONSENT } from '../customers/consent.js';
import type { Customer } from '../customers/customer.js';
import type { Audience } from '../models/definitions/audience.js';
import { type Need, needsOfCondition } from '../models/definitions/conditions.js';
import type { Settings } from '../models/definitions/settings.js';
import {
  type UnknownName,
  unknownAttributes,
  unknownSegments,
} from '../models/definitions/unknown-names.js';
import type { Models } from '../models/model.js';
import type { AttributeNames } from './attribute-names.js';

export class AudienceGate {
  /**
   * The attributes that decide who enters. They include consent, although an audience does not wait
   * for that attribute to exist.
   */
  readonly #attributes: readonly string[];
  readonly #needs: Need[];
  #awaited: UnknownName[] = [];
  #checkedAt = -1;

  constructor(
    private readonly audience: Audience,
    private readonly settings: Settings,
    private readonly models: Models,
    private readonly names: AttributeNames,
  ) {
    this.#needs = needsOfCondition(audience.when, settings);
    this.#attributes = [MARKETING_CONSENT, ...this.#needs.flatMap(({ attributes }) => attributes)];
  }

  /**
   * The attributes and segments that the audience is waiting for. Nobody enters until this is
   * empty.
   */
  get awaited(): readonly UnknownName[] {
    const { audience, settings, models, names } = this;
    if (this.#checkedAt === names.revision + models.revision) return this.#awaited;
    this.#checkedAt = names.revision + models.revision;
    const all = [
      ...this.#needs.flatMap((need) => unknownAttributes(need, names.known)),
      ...unknownSegments(audience.when, settings, models),
    ];
    this.#awaited = [...new Map(all.map((each) => [`${each.kind}/${each.name}`, each])).values()];
    return this.#awaited;
  }

  get awaitsAttribute(): boolean {
    return this.awaited.some(({ kind }) => kind === 'attribute');
  }

  /** Whether the audience is waiting, or one of its attributes is still arriving. */
  get isRestricted(): boolean {
    return this.awaited.length > 0 || this.#attributes.some((name) => this.names.isArriving(name));
  }

  /**
   * Whether the customer lacks an attribute that is still arriving, so that their row may yet come.
   */
  expectsRowOf({ attributes }: Customer): boolean {
    return this.#attributes.some(
      (name) => this.names.isArriving(name) && !find(attributes, 'name', name),
    );
  }
}
