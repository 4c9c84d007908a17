// Maps a source's message to an event in Shoal's wire format.
import type { WireEvent, WireLine } from '../../events/event-schema.js';
import { LIMITS } from '../../events/limits.js';
import { isPlaceholderId } from '../../events/placeholder-ids.js';
import { printable, quote, Refusal } from '../../events/refusal.js';
import { Formula, ID_DIALECT } from './formula.js';
import type { Message } from './message.js';
import { dateOf, isRecord, millisecondsOf, numberOf } from './values.js';

export const LINE_FIELDS = ['itemId', 'category', 'quantity', 'amount', 'promotion'] as const;
export const EVENT_FIELDS = [
  ...(['type', 'id', 'customerId', 'time', 'orderId', 'currency'] as const),
  ...(['updatedAt', 'status', 'refunded', 'previousId', 'historic'] as const),
  ...LINE_FIELDS,
] as const;

/** Only presets map these. See event-schema.ts. */
const PRESET_FIELDS = ['shoalPartId', 'shoalPartKind', 'shoalIsCall', 'shoalUnpriced'] as const;

type Field = (typeof EVENT_FIELDS | typeof PRESET_FIELDS)[number];
type LineField = (typeof LINE_FIELDS)[number];

/** Each value is an expression. */
export interface MapSpec extends Partial<Record<Field, string>> {
  lines?: { from?: string; when?: string } & Partial<Record<LineField, string>>;
  /** One expression per attribute name, or a single expression that returns an object. */
  attributes?: string | Record<string, string>;
}

/** The values that an envelope supplies for fields that the mapping leaves out. */
export type Defaults = Partial<
  Pick<WireEvent, 'id' | 'time' | 'updatedAt' | 'historic' | 'endsHistory'>
>;

const WITH_MONEY = new Set<unknown>(['purchase', 'refund', 'order']);
const TIMES = new Set<Field>(['time', 'updatedAt']);
const CUSTOMER_IDS = new Set<Field>(['customerId', 'previousId']);
const FIGURES = new Set<Field>(['quantity', 'amount', 'refunded']);
const BOOLEANS = new Set<Field>(['promotion', 'historic', 'shoalIsCall', 'shoalUnpriced']);
const FLAGS = new Map<unknown, boolean>([
  ...[true, 1, 'true', '1'].map((value) => [value, true] as const),
  ...[false, 0, 'false', '0'].map((value) => [value, false] as const),
]);
/** Whether a value is a database date: a count of days since 1970, for the years 1973 to 2100. */
const isDayNumber = (value: unknown): value is number =>
  Number.isInteger(value) && (value as number) > 1_096 && (value as number) < 47_482;

function timeOf(value: unknown): unknown {
  if (isDayNumber(value)) return dateOf(value);
  return Number.isNaN(numberOf(value)) ? value : millisecondsOf(value);
}

const shown = (value: unknown): string =>
  typeof value === 'object'
    ? Array.isArray(value)
      ? 'a list'
      : 'an object'
    : quote(String(value));

/** One field of a mapping. It throws a `Refusal` that names the path. */
class FieldReader {
  readonly formula: Formula;
  readonly #convert: (value: unknown) => unknown;
  readonly #wanted: string;

  constructor(
    readonly field: Field,
    text: string,
    private readonly label: string = field,
  ) {
    this.formula = new Formula(text, CUSTOMER_IDS.has(field) ? ID_DIALECT : undefined);
    if (TIMES.has(field)) [this.#wanted, this.#convert] = ['a time', timeOf];
    else if (FIGURES.has(field)) {
      this.#wanted = 'a number';
      this.#convert = (value) =>
        typeof value !== 'boolean' && Number.isFinite(numberOf(value)) ? value : Number.NaN;
    } else if (BOOLEANS.has(field))
      [this.#wanted, this.#convert] = ['true or false', (value) => FLAGS.get(value) ?? Number.NaN];
    else [this.#wanted, this.#convert] = ['text or a whole number', (value) => value];
  }

  /** `place` returns the item's path in the message, for errors. */
  read(item: unknown, message: Message, isNeeded: boolean, place?: () => string): unknown {
    const given = this.formula.value(item, message);
    const value = given === undefined || typeof given === 'object' ? given : this.#convert(given);
    if (value !== undefined && typeof value !== 'object' && !Number.isNaN(value)) return value;
    const absent = given === undefined ? this.formula.absentPaths(item, message) : [];
    // If its inputs are absent, an optional field is just absent. If they are present but yield no
    // value, the mapping may be wrong.
    if (absent.length > 0 && !isNeeded) return undefined;
    const at = place?.() ?? '';
    const where = `${at && `in ${at}, `}${this.formula.brief}`;
    let problem = `${where} gives ${shown(given)}, which is not ${this.#wanted}`;
    if (FIGURES.has(this.field) && typeof given === 'string' && given.endsWith('='))
      problem += '. If it is a decimal in base64, read it by decimal(PATH, SCALE)';
    if (given instanceof Error) problem = `${where} fails: ${given.message}`;
    else if (absent.length > 0)
      problem = `the message has no ${absent.map((path) => (at ? `${at}.${path}` : path)).join(' or ')}`;
    else if (given === undefined) {
      if (!isNeeded && !FIGURES.has(this.field) && !TIMES.has(this.field)) return undefined;
      problem = `${where} gives no value from ${this.formula.inputsOf(item, message).map(shown).join(' and ')}`;
    }
    throw new Refusal('invalid', printable(`${this.label}: ${problem}`));
  }
}

function readersOf(spec: MapSpec, fields: readonly Field[], prefix = ''): FieldReader[] {
  return fields.flatMap((field) => {
    const text = spec[field];
    return text === undefined ? [] : new FieldReader(field, text, prefix + field);
  });
}

const isScalar = (value: unknown): boolean =>
  typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);

/** A `map` of the config, compiled. */
export class Mapping {
  readonly formulas: Formula[];
  readonly #fields: FieldReader[];
  readonly #lines: { from: Formula; when: Formula | undefined; fields: FieldReader[] } | undefined;
  readonly #attributes: Formula | [name: string, formula: Formula][] | undefined;

  constructor(readonly spec: MapSpec) {
    const { lines, attributes } = spec;
    this.#fields = readersOf(spec, [...PRESET_FIELDS, ...EVENT_FIELDS]);
    this.#lines = lines && {
      from: new Formula(lines.from as string),
      when: lines.when === undefined ? undefined : new Formula(lines.when),
      fields: readersOf(lines, LINE_FIELDS, 'lines.'),
    };
    this.#attributes =
      typeof attributes === 'string'
        ? new Formula(attributes)
        : attributes && Object.entries(attributes).map(([name, text]) => [name, new Formula(text)]);
    const named = Array.isArray(this.#attributes) && this.#attributes.map(([, each]) => each);
    this.formulas = [
      ...[...this.#fields, ...(this.#lines?.fields ?? [])].map(({ formula }) => formula),
      ...[this.#lines?.from, this.#lines?.when, ...(named || [this.#attributes])],
    ].filter((each) => each instanceof Formula);
  }

  /**
   * Maps a message, or throws a `Refusal`. Returns undefined for a profile with no attributes, and
   * for a merge or an erasure of a placeholder id.
   */
  eventOf(message: Message, defaults?: Defaults): WireEvent | undefined {
    const event: Record<string, unknown> = { ...defaults };
    for (const reader of this.#fields) {
      const { field } = reader;
      const isNeeded = this.#needs(field, event);
      const value = reader.read(message.body, message, isNeeded);
      const isNobody = CUSTOMER_IDS.has(field) && isPlaceholderId(value);
      if (isNobody && isNeeded) return undefined;
      if (value !== undefined && !isNobody) event[field] = value;
    }
    if (this.#lines) event.lines = this.#linesOf(message, event);
    if (this.#attributes) event.attributes = this.#attributesOf(message, event.type === 'profile');
    // Orders are deduplicated by version. If their versions shared an event id, all but the first
    // would be dropped as duplicates.
    if (event.type === 'order') event.id = undefined;
    return event.type === 'profile' && !event.attributes ? undefined : (event as WireEvent);
  }

  /** One field, or undefined if it cannot be read. */
  peek(field: Field, message: Message): unknown {
    try {
      return this.#fields.find((each) => each.field === field)?.read(message.body, message, false);
    } catch {
      return undefined;
    }
  }

  textOf(field: string): string | undefined {
    return this.#fields.find((each) => each.field === field)?.formula.brief;
  }

  /**
   * Whether a field is required, given the fields that were read before it. `amount` is required so
   * that a misspelt path does not make every sale worth 0.
   */
  #needs(field: Field, { type, time, status, shoalUnpriced }: Record<string, unknown>): boolean {
    if (field === 'type') return true;
    if (field === 'time') return time === undefined;
    if (field === 'amount') return WITH_MONEY.has(type) && status !== 'cancelled' && !shoalUnpriced;
    if (field === 'orderId') return type === 'order';
    if (field === 'customerId') return type === 'erase' || type === 'merge';
    return field === 'previousId' && type === 'merge';
  }

  #linesOf(message: Message, event: Record<string, unknown>): WireLine[] | undefined {
    const { from, when, fields } = this.#lines ?? {};
    const items = from?.value(message.body, message);
    const needsMoney = event.amount === undefined && this.#needs('amount', event);
    if (items === undefined && !needsMoney) return undefined;
    if (!Array.isArray(items)) {
      const problem = items === undefined ? 'the message has no' : 'there is no list at';
      throw new Refusal('invalid', printable(`lines: ${problem} ${from?.text}`));
    }
    const lines: WireLine[] = [];
    for (let i = 0; i < items.length && lines.length <= LIMITS.lines; i++) {
      if (when && !when.holds(items[i], message)) continue;
      const line: Record<string, unknown> = {};
      const place = (): string => `${from?.text}.${i}`;
      for (const reader of fields ?? [])
        line[reader.field] = reader.read(
          items[i],
          message,
          needsMoney && reader.field === 'amount',
          place,
        );
      lines.push(line);
    }
    return lines.length > 0 || needsMoney ? lines : undefined;
  }

  /** With `keepsNull`, as for a profile, a null in the message is kept, and removes the attribute. */
  #attributesOf(message: Message, keepsNull: boolean): Record<string, unknown> | undefined {
    const mapped = this.#attributes;
    const all = mapped instanceof Formula ? mapped.value(message.body, message) : undefined;
    const entries = Array.isArray(mapped)
      ? mapped.map(([name, formula]) => [
          name,
          formula.isNull(message.body, message) ? null : formula.value(message.body, message),
        ])
      : Object.entries(isRecord(all) ? all : {});
    const usable = entries.filter(([, value]) => isScalar(value) || (keepsNull && value === null));
    return usable.length > 0 ? Object.fromEntries(usable) : undefined;
  }
}
