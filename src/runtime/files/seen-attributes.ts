import { UsageError } from '../../base/errors.js';
import { type EventBatch, typeCodeOf } from '../../events/event-batch.js';
import { printable } from '../../events/refusal.js';
import {
  type Need,
  needsOfConfig,
  OF_PRODUCT,
  settingOfAudience,
} from '../../models/definitions/conditions.js';
import { LINE_VARIABLES } from '../../models/definitions/event-filter.js';
import type { Expression } from '../../models/definitions/expression.js';
import type { Settings } from '../../models/definitions/settings.js';
import {
  describeUnknownAttributes,
  unknownSegments,
} from '../../models/definitions/unknown-names.js';
import type { Models } from '../../models/model.js';

const [PROFILE, PRODUCT] = (['profile', 'product'] as const).map(typeCodeOf);

function needOfEvents(setting: string, filter: Expression | undefined): Need {
  const attributes = (filter?.names ?? [])
    .map(({ name }) => name)
    .filter((name) => !LINE_VARIABLES.has(name) && !filter?.optionalNames.has(name));
  return { setting, attributes: [...new Set(attributes)], variables: [...LINE_VARIABLES.keys()] };
}

function refuse(mistakes: readonly string[]): void {
  if (mistakes.length > 0) throw new UsageError(mistakes.map(printable).join('\n'));
}

/** The names of the attributes in a command's files. No more data can come, so any other name is a mistake. */
export class SeenAttributes {
  readonly ofCustomers = new Set<string>();
  readonly #ofProducts = new Set<string>();
  readonly #ofEvents = new Set<string>();
  readonly #eventNeeds: Need[];

  constructor(private readonly settings: Settings) {
    this.#eventNeeds = [
      needOfEvents('events.filter', settings.eventFilter),
      ...settings.segmentations.map(({ name, events }) =>
        needOfEvents(`segmentations.${name}.events`, events),
      ),
    ].filter(({ attributes }) => attributes.length > 0);
  }

  add({ attributes, types }: EventBatch, event: number): void {
    if (types[event] === PRODUCT) {
      for (const [name] of attributes.get(event) ?? []) this.#ofProducts.add(OF_PRODUCT + name);
      return;
    }
    const isProfile = types[event] === PROFILE;
    if (!isProfile && this.#eventNeeds.length === 0) return;
    for (const [name, value] of attributes.get(event) ?? [])
      if (value !== null) (isProfile ? this.ofCustomers : this.#ofEvents).add(name);
  }

  /** Throws if a filter, a rule or an audience needs an attribute that the files do not have. */
  refuseUnknown(): void {
    refuse([
      ...describeUnknownAttributes(this.#eventNeeds, this.#ofEvents, 'event'),
      ...describeUnknownAttributes(
        needsOfConfig(this.settings),
        new Set([...this.ofCustomers, ...this.#ofProducts]),
      ),
    ]);
  }
}

/** Throws if an audience names a segment that its model, fitted to all the data, does not have. */
export function refuseUnknownSegments(settings: Settings, models: Models): void {
  refuse(
    settings.audiences.flatMap(({ name, when }) =>
      unknownSegments(when, settings, models).map(
        ({ message }) => `${settingOfAudience(name)}: ${message}`,
      ),
    ),
  );
}
