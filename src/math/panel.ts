// A uniform sample of bounded size: the rows whose keys have the smallest hashes (a bottom-k
// sketch; Cohen and Kaplan, 2007). The same keys are chosen every time, so two samples differ
// where the population does, and not by the luck of the draw.
//
//   const panel = new Panel(1024);
//   panel.offer(hashText(key), row);

/** A 32-bit hash and a place below this fit in the whole numbers of a double. */
const PLACES = 2 ** 21;

/** Hashes are whole numbers of at most 32 bits, and the size is at most a million. */
export class Panel<Row> {
  /** No row with this hash or a higher one can be among them. */
  cutOff = Number.POSITIVE_INFINITY;
  #hashes: number[] = [];
  #rows: Row[] = [];
  #isTrimmed = true;

  constructor(readonly size: number) {}

  /** How many it is a sample of. Past its size, that is estimated from how small its 32-bit hashes are. */
  get population(): number {
    this.#trim();
    const { length } = this.#hashes;
    const hash = this.#hashes[length - 1];
    return length < this.size || !(hash > 0) ? length : Math.round(((length - 1) * 2 ** 32) / hash);
  }

  wants(hash: number): boolean {
    return hash < this.cutOff;
  }

  offer(hash: number, row: Row): void {
    if (!this.wants(hash)) return;
    this.#isTrimmed = false;
    this.#hashes.push(hash);
    if (this.#rows.push(row) < 1.25 * this.size) return;
    this.#trim();
    this.cutOff = this.#hashes[this.size - 1];
  }

  /** In the order of their hashes, so that any slice is itself a uniform sample. */
  rows(): readonly Row[] {
    this.#trim();
    return this.#rows;
  }

  #trim(): void {
    if (this.#isTrimmed) return;
    this.#isTrimmed = true;
    // Numbers in a typed array sort several times quicker than through a comparator.
    const keys = new Float64Array(this.#hashes.length);
    for (let i = 0; i < keys.length; i++) keys[i] = this.#hashes[i] * PLACES + i;
    keys.sort();
    const offered = this.#rows;
    [this.#hashes, this.#rows] = [[], []];
    for (let i = 0; i < Math.min(keys.length, this.size); i++) {
      const hash = Math.floor(keys[i] / PLACES);
      this.#hashes.push(hash);
      this.#rows.push(offered[(keys[i] - hash * PLACES) | 0]);
    }
  }
}
