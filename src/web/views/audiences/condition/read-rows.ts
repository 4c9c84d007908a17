// Reads the text of a condition as rows, by recursive descent over the part of the grammar that rows can show.
import type { AttributeValue } from '../../../../events/event.js';
import { PRODUCT_FUNCTIONS } from '../../../../models/definitions/product-calls.js';
import {
  ABANDONED,
  COMPARISONS,
  type JourneySubject,
  type ProductSubject,
  type Row,
  type Rows,
  type Subject,
  type Variable,
} from './rows.js';

const TOKEN =
  /"(?:\\["\\]|[^"\\])*"|'(?:\\['\\]|[^'\\])*'|-?\d+(?:\.\d+)?|[a-zA-Z$_][\w.$]*|[<>=!]=|\S/g;
const [TEXT, NUMBER, FLAG] = [/^".*"$/s, /^-?\d/, /^(true|false)$/];
const NAME = /^(?:'.*'$|(?!(?:and|or|not|in|if|then|else|mod|of|true|false)$)[a-zA-Z$_])/s;

/** The text is invalid, or cannot be expressed as rows. */
class NotRows extends Error {}

function fail(): never {
  throw new NotRows();
}

const unquoted = (token: string): string =>
  /^["']/.test(token) ? token.slice(1, -1).replace(/\\(.)/g, '$1') : token;

const isOfVariable = (row: Row): row is Row<Variable> => row.subject.kind === 'variable';

class Reader {
  readonly #tokens: string[];

  constructor(text: string) {
    this.#tokens = text.match(TOKEN) ?? [];
  }

  whole(): Rows {
    const rows = this.#rows();
    return this.#tokens.length === 0 ? rows : fail();
  }

  /** Consumes these tokens if they come next, and returns whether they did. */
  #skip(...expected: string[]): boolean {
    const isNext = expected.every((each, i) => this.#tokens[i] === each);
    if (isNext) this.#tokens.splice(0, expected.length);
    return isNext;
  }

  #take(pattern: RegExp): string {
    const token = this.#tokens.shift();
    return token !== undefined && pattern.test(token) ? token : fail();
  }

  #closed<Value>(value: Value): Value {
    return this.#skip(')') ? value : fail();
  }

  /** Rows have one level, so `and` and `or` cannot both occur. */
  #rows(): Rows {
    const joins = new Set<Rows['join']>();
    const rows: Row[] = [];
    for (;;) {
      const part = this.#skip('(') ? this.#closed(this.#rows()) : undefined;
      if (part && part.rows.length > 1) joins.add(part.join);
      rows.push(...(part?.rows ?? [this.#row()]));
      if (this.#skip('and')) joins.add('and');
      else if (this.#skip('or')) joins.add('or');
      else return joins.size > 1 ? fail() : { join: joins.has('or') ? 'or' : 'and', rows };
    }
  }

  #row(): Row {
    const isNegated = this.#skip('not');
    if (this.#skip('has', '(')) {
      const subject = this.#closed(this.#subject());
      return { subject, operator: isNegated ? 'lacks' : 'has', values: [] };
    }
    const subject = this.#subject();
    // `not` binds more tightly than a comparison, so it can only precede a subject with no
    // comparison.
    const test = isNegated ? undefined : this.#test();
    if (test) return { subject, ...test };
    if (subject.kind === 'variable')
      return { subject, operator: isNegated ? '!=' : '==', values: [true] };
    if (subject.kind === 'product' && subject.name === 'bought')
      return { subject, operator: isNegated ? '==' : '>', values: [0] };
    return fail();
  }

  #test(): Omit<Row, 'subject'> | undefined {
    if (this.#skip('in', '(')) return { operator: '==', values: this.#list() };
    if (this.#skip('not', 'in', '(')) return { operator: '!=', values: this.#list() };
    const operator = COMPARISONS.find((each) => this.#skip(each));
    return operator && { operator, values: [this.#value()] };
  }

  #list(): AttributeValue[] {
    const values = [this.#value()];
    while (this.#skip(',')) values.push(this.#value());
    return this.#closed(values);
  }

  #value(): AttributeValue {
    const token = this.#tokens.shift() ?? '';
    if (TEXT.test(token)) return unquoted(token);
    if (FLAG.test(token)) return token === 'true';
    return NUMBER.test(token) ? Number(token) : fail();
  }

  #subject(): Subject {
    if (this.#skip('segment', '('))
      return this.#closed({ kind: 'segment', name: unquoted(this.#take(TEXT)) });
    if (this.#skip('journeys', '(')) return this.#closed(this.#journeys());
    const call = PRODUCT_FUNCTIONS.find((each) => this.#skip(each, '('));
    if (call) return this.#closed(this.#product(call));
    return { kind: 'variable', name: unquoted(this.#take(NAME)) };
  }

  #lastArgument(): number | undefined {
    return this.#skip(',') ? Number(this.#take(/^\d/)) : undefined;
  }

  #journeys(): JourneySubject {
    const inner = unquoted(this.#take(TEXT));
    const steps = Object.keys(ABANDONED) as JourneySubject['name'][];
    const name = steps.find((step) => ABANDONED[step] === inner) ?? fail();
    return { kind: 'journeys', name, hours: this.#lastArgument() ?? 0 };
  }

  #product(name: ProductSubject['name']): ProductSubject {
    const { join, rows } = this.#rows();
    const line = join === 'and' && rows.every(isOfVariable) ? rows : fail();
    const days = name === 'daysSinceBought' ? undefined : this.#lastArgument();
    return { kind: 'product', name, line, days };
  }
}

/** Undefined for a text that rows cannot show, such as one with arithmetic, or with both `and` and `or`. */
export function readRows(text: string): Rows | undefined {
  try {
    return new Reader(text).whole();
  } catch (error) {
    if (error instanceof NotRows) return undefined;
    throw error;
  }
}
