const BUCKETS = 256;
/** A bucket that has grown to this starts afresh, so that names which are out of use do not pile up. */
const MOST_ENTRIES = 64;

type Name = string | null;

interface Entry<Value> {
  first: string;
  second: Name;
  third: Name;
  number: number;
  value: Value;
}

/**
 * A cache for what every event asks of the same few names, such as those of segments. It is quicker
 * than a `Map` for each name, above all for names that are `interned`.
 */
export class ByNames<Value> {
  readonly #buckets = new Array<Entry<Value>[] | undefined>(BUCKETS).fill(undefined);

  constructor(
    private readonly make: (first: string, second: Name, third: Name, number: number) => Value,
  ) {}

  get(first: string, second: Name, third: Name = null, number = 0): Value {
    const lengths = 31 * first.length + 7 * (second === null ? 0 : second.length);
    const slot =
      (lengths + 101 * (third === null ? 0 : third.length) + 59 * number) & (BUCKETS - 1);
    const bucket = this.#buckets[slot];
    for (let i = 0; bucket !== undefined && i < bucket.length; i++) {
      const entry = bucket[i];
      if (entry.number !== number || entry.first !== first) continue;
      if (isSame(entry.second, second) && isSame(entry.third, third)) return entry.value;
    }
    const value = this.make(first, second, third, number);
    const kept = bucket && bucket.length < MOST_ENTRIES ? bucket : [];
    this.#buckets[slot] = [...kept, { first, second, third, number, value }];
    return value;
  }
}

/** Nulls are kept from the comparison of texts, which V8 then compiles for texts alone. */
const isSame = (a: Name, b: Name): boolean => (a === null ? b === null : b !== null && a === b);

/** V8 keeps one copy of each property's name, and compares two such texts by their address. */
export const interned = (text: string): string => Object.keys({ [text]: 0 })[0];
