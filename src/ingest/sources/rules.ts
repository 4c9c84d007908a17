import type { WireEvent } from '../../events/event-schema.js';
import { printable, Refusal } from '../../events/refusal.js';
import { Formula } from './formula.js';
import { type Defaults, Mapping, type MapSpec } from './mapping.js';
import type { Message } from './message.js';

/** A message produces one event for each rule whose conditions are all true. */
export interface RuleSpec {
  when: string[];
  map: MapSpec;
}

/** The rules of one source, compiled. */
export class Rules {
  readonly formulas: Formula[];
  readonly #rules: { conditions: Formula[]; mapping: Mapping }[];

  constructor(specs: readonly RuleSpec[]) {
    this.#rules = specs.map(({ when, map }) => ({
      conditions: when.map((text) => new Formula(text)),
      mapping: new Mapping(map),
    }));
    this.formulas = this.#rules.flatMap(({ conditions, mapping }) => [
      ...conditions,
      ...mapping.formulas,
    ]);
  }

  /** Throws a `Refusal`. */
  eventsOf(message: Message, defaults?: Defaults): WireEvent[] {
    const events: WireEvent[] = [];
    try {
      for (const { conditions, mapping } of this.#rules) {
        if (!conditions.every((each) => each.holds(message.body, message))) continue;
        const event = mapping.eventOf(message, defaults);
        if (event) events.push(event);
      }
    } catch (error) {
      if (error instanceof Refusal) throw error;
      throw new Refusal('invalid', printable(`when fails: ${(error as Error).message}`));
    }
    return events;
  }

  /**
   * The first value that any mapping gives for a field, whether or not its rule's conditions hold.
   */
  peek(field: Parameters<Mapping['peek']>[0], message: Message): unknown {
    return this.#rules
      .map(({ mapping }) => mapping.peek(field, message))
      .find((value) => value !== undefined);
  }

  /** The expression that maps a field, for error messages. Undefined if the rules differ. */
  textOf(field: string): string | undefined {
    const texts = new Set(this.#rules.map(({ mapping }) => mapping.textOf(field)));
    return texts.size === 1 ? [...texts][0] : undefined;
  }
}
