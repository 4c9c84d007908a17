const TAILS = Array.from({ length: 1_000 }, (_, n) => String(n).padStart(3, '0'));

/** Makes ids such as `3-1207` from two parts. V8 is slow to print a number that it has not lately printed. */
export class SequenceIds {
  #thousands = 0;
  #head = '';

  constructor(private readonly partition: number) {}

  of(sequence: number): string {
    const thousands = Math.floor(sequence / 1_000);
    if (thousands === 0) return `${this.partition}-${sequence}`;
    if (thousands !== this.#thousands) {
      this.#thousands = thousands;
      this.#head = `${this.partition}-${thousands}`;
    }
    return this.#head + TAILS[sequence - 1_000 * thousands];
  }
}
