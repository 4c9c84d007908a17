import type { Export } from './census.js';

const WORDS = {
  repeated: (rows: string, other: string) =>
    `${rows} of orders that ${other} has too, and count once`,
  replaced: (rows: string, other: string) =>
    `${rows} of orders of which ${other} has a later version, which counts`,
  joined: (rows: string, other: string) =>
    `${rows} of orders of which ${other} has other lines, and are added to those`,
};

/** Counts the rows whose orders are in another file too, to be said once at the end. */
export class Overlaps {
  readonly #rows = new Map<Export, Map<Export, Record<keyof typeof WORDS, number>>>();

  add(kind: keyof typeof WORDS, file: Export, other: Export, rows: number): void {
    const others = this.#rows.get(file) ?? new Map();
    const counts = others.get(other) ?? { repeated: 0, replaced: 0, joined: 0 };
    counts[kind] += rows;
    this.#rows.set(file, others.set(other, counts));
  }

  *list(): Iterable<string> {
    for (const [file, others] of this.#rows) {
      for (const [other, counts] of others) {
        for (const [kind, say] of Object.entries(WORDS)) {
          const rows = counts[kind as keyof typeof WORDS];
          const counted = rows === 1 ? '1 row is' : `${rows.toLocaleString('en')} rows are`;
          if (rows > 0) yield `${file.name}: ${say(counted, other === file ? 'it' : other.name)}`;
        }
      }
    }
  }
}
