// Tests the lines of sales against conditions on products. Few lines differ in what a condition reads,
// so the conditions that read the same variables are evaluated together, once for each combination of values.
import type { ProductLookup } from '../customers/cold-rows.js';
import { toUnits } from '../events/decimal.js';
import type { AttributeValue, Line } from '../events/event.js';
import type { Expression } from '../models/definitions/expression.js';

type Value = AttributeValue | undefined;
type Read = (line: Line, catalog: ProductLookup) => Value;

/** What a condition may ask of a line. Any other name is an attribute of its product. */
export const PRODUCT_VARIABLES = new Map<string, Read>([
  ['itemId', (line) => line.itemId],
  ['category', (line, catalog) => catalog.categoryOf(line)],
  ['quantity', (line) => toUnits(Math.abs(line.quantity))],
  ['amount', (line) => toUnits(Math.abs(line.amount))],
  ['promotion', (line) => line.promotion],
]);

const readerOf = (name: string): Read =>
  PRODUCT_VARIABLES.get(name) ?? ((line, catalog) => catalog.attributeOf(line.itemId, name));

/** The answers are bits of a small integer. */
export const MOST_CONDITIONS = 30;
/** Beyond so many combinations, those that are remembered are forgotten. */
const MOST_ANSWERS = 50_000;

/** One level for each variable. */
type Answers = Map<Value, Answers | number>;

export class LineMatcher {
  readonly conditions: Expression[] = [];
  readonly #readers: Read[];
  #answers: Answers = new Map();
  #count = 0;
  #last = { lines: [] as readonly Line[], bits: 0 };

  constructor(
    names: readonly string[],
    private readonly catalog: ProductLookup,
  ) {
    this.#readers = names.map(readerOf);
  }

  /** Bit `i` is set if the line meets condition `i`. */
  bitsOf(line: Line): number {
    const readers = this.#readers;
    if (this.#count === MOST_ANSWERS) [this.#answers, this.#count] = [new Map(), 0];
    let level = this.#answers;
    for (let i = 1; i < readers.length; i++) {
      const value = readers[i](line, this.catalog);
      level = (level.get(value) ?? level.set(value, new Map()).get(value)) as Answers;
    }
    const value = readers[0]?.(line, this.catalog);
    return (level.get(value) as number | undefined) ?? this.#evaluate(line, level, value);
  }

  /** The same for any of a new sale's lines. Each condition's view asks in turn, so the last answer is kept. */
  bitsOfAny(lines: readonly Line[]): number {
    const last = this.#last;
    if (last.lines === lines) return last.bits;
    last.lines = lines;
    last.bits = 0;
    for (let i = 0; i < lines.length; i++) last.bits |= this.bitsOf(lines[i]);
    return last.bits;
  }

  #evaluate(line: Line, level: Answers, value: Value): number {
    let bits = 0;
    for (const [i, condition] of this.conditions.entries())
      if (condition.holds((name) => readerOf(name)(line, this.catalog))) bits |= 1 << i;
    level.set(value, bits);
    this.#count++;
    return bits;
  }
}
