import { messageOf } from '../../base/errors.js';
import type { Calendar } from '../../events/calendar.js';
import { parseDecimal, spread, toUnits } from '../../events/decimal.js';
import { type Event, isSaleType, UNDATED } from '../../events/event.js';
import type { WireEvent } from '../../events/event-schema.js';
import { LIMITS, refuseFuture } from '../../events/limits.js';
import { sourceOrigin } from '../../events/origin.js';
import { parseEvent } from '../../events/parse-event.js';
import type { Rates } from '../../events/rates.js';
import { printable, quote, Refusal } from '../../events/refusal.js';
import { isBinary, isCloudEventHeader, readCloudEvent } from './envelopes/cloudevents.js';
import { Debezium } from './envelopes/debezium.js';
import { Formula } from './formula.js';
import type { MapSpec } from './mapping.js';
import type { Message } from './message.js';
import { PRESETS, type PresetName } from './presets/all.js';
import type { Preset } from './presets/preset.js';
import { type RuleSpec, Rules } from './rules.js';
import { withConsentFirst } from './sale-consent.js';
import { isRecord, valueAt } from './values.js';

export const ENVELOPES = ['debezium', 'cloudevents'] as const;

/** One entry of the config's `sources`. */
export interface SourceSpec {
  preset?: PresetName;
  url?: string;
  topic?: string;
  envelope?: (typeof ENVELOPES)[number];
  when?: string;
  map?: MapSpec;
  testOrders?: boolean;
}

/** A validated event, and its wire form. */
export interface Mapped {
  event: Event;
  wire: WireEvent;
}

/**
 * Whether a message's events are all anonymous. Deletions and disputes do not count as anonymous:
 * they never name a customer, and need none.
 */
export const isAnonymous = (mapped: readonly Mapped[]): boolean =>
  mapped.length > 0 &&
  mapped.every(
    ({ event: { customerId, orderKey, order, shopOrder } }) =>
      customerId === undefined &&
      !(orderKey && order?.isCancelled) &&
      (shopOrder?.part?.kind ?? 'payment') === 'payment',
  );

function overridden(map: MapSpec, own: MapSpec, takes: string[] | undefined): MapSpec {
  const taken: MapSpec = Object.fromEntries(
    Object.entries(own).filter(([field]) => takes?.includes(field) ?? true),
  );
  const lines = taken.lines && { lines: { ...map.lines, ...taken.lines } };
  return { ...map, ...taken, ...lines };
}

export function rulesOf({ preset: name, when, map = {}, testOrders }: SourceSpec): RuleSpec[] {
  const own = when === undefined ? [] : [when];
  if (name === undefined) return [{ when: own, map }];
  const { rules, isTest } = PRESETS[name];
  const live = isTest !== undefined && !testOrders ? [`not (${isTest})`] : [];
  return rules.map((rule) => ({
    when: rule.isObligatory ? [rule.when] : [rule.when, ...(rule.skipsOwnWhen ? [] : own), ...live],
    map: overridden(rule.map, map, rule.takes),
  }));
}

/**
 * Only an order may have both a total and lines, so any other event's total is spread over its
 * lines.
 */
function withTotalSpread(wire: WireEvent): WireEvent {
  if (wire.type === 'order' || wire.amount == null || !wire.lines) return wire;
  const weights = wire.lines.map(({ amount }) => parseDecimal(amount ?? 0) ?? 0);
  const amounts = spread(parseDecimal(wire.amount) ?? 0, weights);
  const lines = wire.lines.map((line, i) => ({ ...line, amount: toUnits(amounts[i]) }));
  return { ...wire, amount: undefined, lines };
}

/** Turns what one till, shop or database sends into events. */
export class Source {
  readonly preset: Preset | undefined;
  readonly #rules: Rules;
  readonly #orderKey: Formula | undefined;
  readonly #debezium: Debezium | undefined;

  constructor(
    readonly name: string,
    readonly spec: SourceSpec,
    private readonly settings: { calendar: Calendar; rates: Rates | undefined },
  ) {
    this.preset = spec.preset && PRESETS[spec.preset];
    this.#rules = new Rules(rulesOf(spec));
    this.#orderKey = this.preset?.orderKey ? new Formula(this.preset.orderKey) : undefined;
    this.#debezium = spec.envelope === 'debezium' ? new Debezium(settings.calendar) : undefined;
  }

  /**
   * Maps a message to all of its events, or refuses it as a whole. An empty list means that the
   * message is ignored. `fallbackId` is used for events that the mapping gives no id.
   */
  read(message: Message, wallTime: number, fallbackId?: string): Mapped[] | Refusal {
    try {
      if (message.body instanceof Refusal) throw message.body;
      return this.#eventsOfAll(message)
        .flatMap(withConsentFirst)
        .map((mapped, index) => {
          const wire = withTotalSpread(mapped);
          if (isSaleType(wire.type)) wire.shoalOrigin = sourceOrigin(this.name);
          if (fallbackId !== undefined && wire.type !== 'order')
            wire.id ??= `${fallbackId}#${index}`;
          return { wire, event: this.#checked(wire, wallTime) };
        });
    } catch (error) {
      // Turn any error into a refusal, so that one bad message cannot block the following ones.
      const { code, reason } =
        error instanceof Refusal
          ? error
          : new Refusal('unreadable', printable(`the message cannot be read: ${messageOf(error)}`));
      return new Refusal(code, `source ${this.name}: ${reason}`);
    }
  }

  /** Whether a body is one message even if it is a list. */
  isWhole(message: Message): boolean {
    return this.spec.envelope === 'cloudevents' && isBinary(message);
  }

  /** The messages that a body lists, if it is a batch of the source's preset. */
  batchIn(body: unknown): unknown[] | undefined {
    const { batchKey, batchFields = [] } = this.preset ?? {};
    const batch = batchKey !== undefined && isRecord(body) && body[batchKey];
    if (!Array.isArray(batch)) return undefined;
    const shared = Object.fromEntries(batchFields.map((name) => [name, valueAt(body, [name])]));
    return batch.map((each) => (isRecord(each) ? { ...shared, ...each } : each));
  }

  /** Whether the mapping of a message can depend on this header. */
  readsHeader(name: string): boolean {
    return (
      (this.spec.envelope === 'cloudevents' && isCloudEventHeader(name)) ||
      this.#rules.formulas.some(({ headers }) => headers.includes(name.toLowerCase()))
    );
  }

  /** The likely customer id of a refused message. */
  customerOf(message: Message): string | undefined {
    return this.#rules.peek('customerId', this.#reshaped(message))?.toString();
  }

  /** A record of a topic may hold a list of messages. */
  #eventsOfAll(message: Message): WireEvent[] {
    const list = this.batchIn(message.body) ?? message.body;
    if (!Array.isArray(list) || this.isWhole(message)) return this.#eventsOf(message);
    return list.flatMap((body) => this.#eventsOf(message.with(body)));
  }

  #eventsOf(message: Message): WireEvent[] {
    if (!isRecord(message.body) && !this.isWhole(message))
      throw new Refusal('invalid', 'the message is not an object');
    if (this.#debezium)
      return this.#debezium.read(message, this.#rules, (order) => this.#keyed(order));
    const events =
      this.spec.envelope === 'cloudevents'
        ? readCloudEvent(message, this.#rules)
        : this.#rules.eventsOf(this.#reshaped(message));
    if (!this.preset?.hasShopOrders) return events;
    if (this.preset.hadOrderPerPayment)
      for (const event of events)
        if (event.shoalPartId != null) event.shoalFormerOrderIds = [String(event.shoalPartId)];
    const key = this.#orderKey?.value(message.body, message);
    return events.map((event) => this.#keyed(event, key));
  }

  #reshaped(message: Message): Message {
    const body = isRecord(message.body) && this.preset?.reshape?.(message.body);
    return body ? message.with(body, message.envelope) : message;
  }

  /**
   * Gives an order from a platform or a database its `shoalOrderKey`, so that it can be found after
   * its customer changes or when it is deleted.
   */
  #keyed(event: WireEvent, id?: unknown): WireEvent {
    const shoalOrderKey = `${this.name}/${id ?? event.orderId}`;
    if (event.type !== 'order' || shoalOrderKey.length > LIMITS.idLength) return event;
    // A deletion says nothing about how far the sales have progressed, so it must not advance the
    // clock.
    const isDeletion =
      event.customerId == null && event.status === 'cancelled' && event.amount == null;
    return { ...event, shoalOrderKey, time: isDeletion ? UNDATED : event.time };
  }

  /**
   * Validates a mapped event. The engine would refuse the same events, but its dead letter would
   * hold only the event, and not the original message.
   */
  #checked(wire: WireEvent, wallTime: number): Event {
    const event = parseEvent(wire, this.settings.calendar);
    const refusal =
      event instanceof Refusal
        ? event
        : (refuseFuture(event.time, wallTime) ??
          refuseFuture(event.order?.updatedAt ?? 0, wallTime, 'updatedAt') ??
          this.settings.rates?.refuseCurrency(event.currency));
    if (!refusal) return event as Event;
    const text = this.#rules.textOf(/^\w*/.exec(refusal.reason)?.[0] ?? '');
    throw text ? new Refusal(refusal.code, `${refusal.reason} (read from ${text})`) : refusal;
  }
}

export const refuseUnknownSource = (name: string): Refusal =>
  new Refusal('invalid', `the config has no source ${quote(name)}`);

export function sourcesOf(
  specs: Record<string, SourceSpec>,
  settings: { calendar: Calendar; rates: Rates | undefined },
): Map<string, Source> {
  return new Map(
    Object.entries(specs).map(([name, spec]) => [name, new Source(name, spec, settings)]),
  );
}
