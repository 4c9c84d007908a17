// An expression whose variables are paths into a message.
import { isPlaceholderId } from '../../events/placeholder-ids.js';
import { type Dialect, Expression, OWN_FUNCTIONS } from '../../models/definitions/expression.js';
import { consentAmong } from './consent-fields.js';
import type { Message } from './message.js';
import { decimalsOf } from './minor-units.js';
import {
  clockReadingOf,
  decimalOf,
  epochOf,
  isAbsent,
  isRecord,
  millisecondsOf,
  numberOf,
  valueAt,
} from './values.js';

/** `item` is where a plain path starts: the message's body, or an item of one of its lists. */
type Read = (item: unknown, message: Message) => unknown;

const TEXTS = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'/g;
const SUM = /(?<![\w.$])sum\s*\(/;
const LONE_PATH = /^\s*[a-zA-Z$_][\w.$]*\s*$/;
const LONE_QUOTED_PATH = /^\s*'[^']*'\s*$/;

const BRIEF_LENGTH = 200;

const patterns = new Map<unknown, RegExp>();

/**
 * Compiles and caches a pattern. The cache is bounded, because a pattern may come from a message.
 */
function patternOf(text: unknown): RegExp {
  const pattern = patterns.get(text) ?? new RegExp(String(text));
  if (patterns.size < 1_000) patterns.set(text, pattern);
  return pattern;
}

function onNumbers(name: string): Dialect['functions'][string] {
  const apply = Reflect.get(Math, name) as (...values: number[]) => number;
  return (...values) => apply(...values.map(numberOf));
}

const DIALECT: Dialect = {
  number: numberOf,
  operators: {
    '/': (a, b) => numberOf(a) / numberOf(b),
    '^': (a, b) => numberOf(a) ** numberOf(b),
    mod: (a, b) => ((numberOf(a) % numberOf(b)) + numberOf(b)) % numberOf(b),
    '~=': (text, pattern) => !isAbsent(text) && patternOf(pattern).test(String(text)),
  },
  functions: {
    ...Object.fromEntries(OWN_FUNCTIONS.map((name) => [name, onNumbers(name)])),
    has: (value) => !isAbsent(value),
    coalesce: (...values) => values.find((value) => !isAbsent(value)) ?? Number.NaN,
    fromMinor: (amount, unit) =>
      numberOf(amount) / 10 ** (typeof unit === 'number' ? unit : decimalsOf(unit)),
    decimal: decimalOf,
    localTime: (time) => clockReadingOf(millisecondsOf(time)),
    epochMs: epochOf,
    consentIn: (fields) => consentAmong(fields) ?? Number.NaN,
    without: (record, pattern, keepsFlags) =>
      isRecord(record)
        ? Object.fromEntries(
            Object.entries(record).filter(
              ([key, value]) =>
                (keepsFlags === true && (typeof value === 'boolean' || value === null)) ||
                !patternOf(pattern).test(key.toLowerCase()),
            ),
          )
        : Number.NaN,
    // Never called, because `withSumsApart` replaces each call. It is here so that it is listed.
    sum: () => Number.NaN,
  },
};

const isId = (value: unknown): boolean => !isAbsent(value) && !isPlaceholderId(value);

/**
 * The dialect for customer ids, where placeholders count as absent. For example, `coalesce(userId,
 * anonymousId)` skips a `userId` of "undefined".
 */
export const ID_DIALECT: Dialect = {
  ...DIALECT,
  functions: {
    ...DIALECT.functions,
    has: isId,
    coalesce: (...values) =>
      values.find(isId) ?? values.find((value) => !isAbsent(value)) ?? Number.NaN,
  },
};

function pathReader(name: string): Read {
  const [first, ...rest] = name.split('.');
  if (first === '$') return (_, { body }) => valueAt(body, rest);
  if (first === '$envelope') return (_, { envelope }) => valueAt(envelope, rest);
  if (name === '$key') return (_, { key }) => key?.toString();
  if (name === '$received') return (_, { receivedAt }) => receivedAt;
  if (first === '$headers') return (_, message) => message.header(rest.join('.'));
  if (first === '$item') return (item) => valueAt(item, rest);
  const keys = [first, ...rest];
  if (rest.length === 0) return (item) => valueAt(item, keys);
  // Some messages have keys with dots in them.
  return (item) => valueAt(item, keys) ?? valueAt(item, [name]);
}

/**
 * Replaces each `sum(…)` call with a variable, and appends its arguments to `sums`. filtrex
 * evaluates arguments eagerly, but those of `sum` must be evaluated once per item.
 */
function withSumsApart(text: string, sums: string[][]): string {
  const masked = text.replace(TEXTS, (each) => '"'.repeat(each.length));
  const call = SUM.exec(masked);
  if (!call) return text;
  const cuts = [call.index + call[0].length - 1];
  for (let at = cuts[0] + 1, depth = 1; depth > 0; at++) {
    if (at === text.length) throw new Error('sum( is not closed');
    depth += Number(masked[at] === '(') - Number(masked[at] === ')');
    if (depth === 0 || (depth === 1 && masked[at] === ',')) cuts.push(at);
  }
  if (cuts.length > 4)
    throw new Error('sum() takes a list, what to add of each item, and a condition');
  const index = sums.push(cuts.slice(1).map((end, i) => text.slice(cuts[i] + 1, end))) - 1;
  const after = withSumsApart(text.slice(cuts[cuts.length - 1] + 1), sums);
  return `${text.slice(0, call.index)}$sum${index}${after}`;
}

function sumReader([list, term, condition]: Formula[]): Read {
  return (item, message) => {
    const items = list.value(item, message);
    if (!Array.isArray(items)) return undefined;
    let total = 0;
    for (const each of items) {
      if (condition && !condition.holds(each, message)) continue;
      total += numberOf(term ? term.value(each, message) : each);
    }
    return total;
  };
}

export class Formula {
  /** The paths that the formula reads. For a sum, only the path of its list is included. */
  readonly paths: string[] = [];
  /** The names of the headers that it reads, in lower case. */
  readonly headers: string[] = [];
  readonly #read: Read;
  /** Set if the whole formula is just one path. */
  readonly #lonePath: string | undefined;

  /** Throws an Error that says what is wrong with the text. */
  constructor(
    readonly text: string,
    dialect = DIALECT,
  ) {
    const sums: string[][] = [];
    const expression = new Expression(withSumsApart(text, sums), dialect);
    const lists: string[] = [];
    const readers = new Map<string, Read>();
    for (const [index, texts] of sums.entries()) {
      const parts = texts.map((each) => new Formula(each));
      readers.set(`$sum${index}`, sumReader(parts));
      lists.push(...parts[0].paths);
      this.headers.push(...parts.flatMap(({ headers }) => headers));
    }
    for (const { name } of expression.names) {
      if (readers.has(name)) continue;
      readers.set(name, pathReader(name));
      this.paths.push(name);
      if (name.startsWith('$headers.')) this.headers.push(name.slice(9).toLowerCase());
    }
    this.paths.push(...lists);
    this.#lonePath =
      LONE_PATH.test(text) || LONE_QUOTED_PATH.test(text) ? this.paths[0] : undefined;
    const evaluate: Read = (item, message) =>
      expression.evaluate((name) => (readers.get(name) as Read)(item, message));
    if (readers.size === 0) {
      const constant = expression.evaluate(() => undefined);
      this.#read = () => constant;
    } else this.#read = (LONE_PATH.test(text) && readers.get(text.trim())) || evaluate;
  }

  /** For an error message: the text, or if that is long, the first path that it reads. */
  get brief(): string {
    return this.text.length > BRIEF_LENGTH ? (this.paths[0] ?? this.text) : this.text;
  }

  /** Returns undefined if the value is absent, and an `Error` if evaluation failed. */
  value(item: unknown, message: Message): unknown {
    const value = this.#read(item, message);
    return isAbsent(value) ? undefined : value;
  }

  /**
   * Whether the formula is a single path whose value is an explicit null, as opposed to missing.
   */
  isNull(item: unknown, message: Message): boolean {
    if (this.#lonePath === undefined) return false;
    const keys = this.#lonePath.split('.');
    const parent = keys.length > 1 ? pathReader(keys.slice(0, -1).join('.'))(item, message) : item;
    return isRecord(parent) && parent[keys[keys.length - 1]] === null;
  }

  /** Evaluates the formula as a condition. Throws if evaluation fails. */
  holds(item: unknown, message: Message): boolean {
    const value = this.#read(item, message);
    if (value instanceof Error) throw value;
    return value === true || value === 1;
  }

  inputsOf(item: unknown, message: Message): unknown[] {
    return this.paths.map((path) => pathReader(path)(item, message));
  }

  /** The formula's paths that have no value in this message. */
  absentPaths(item: unknown, message: Message): string[] {
    const absent = this.paths.filter((path) => isAbsent(pathReader(path)(item, message)));
    // In a long formula most paths are optional, so report only the first if that is absent.
    return absent.includes(this.brief) ? [this.brief] : absent;
  }
}
