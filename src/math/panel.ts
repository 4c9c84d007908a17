// A uniform sample of bounded size: the rows whose keys have the smallest hashes (a bottom-k
// sketch; Cohen and Kaplan, 2007). The same keys are chosen every time, so two samples differ
// where the population does, and not by the luck of the draw.
//
//   const panel = new Panel(1024);
//   panel.offer(hashText(key), row);

export class Panel<Row> {
  /** No row with this hash or a higher one can be among them. */
  cutOff = Number.POSITIVE_INFINITY;
  #members: { hash: number; row: Row }[] = [];
  #isTrimmed = true;

  constructor(readonly size: number) {}

  /** How many it is a sample of. Past its size, that is estimated from how small its 32-bit hashes are. */
  get population(): number {
    this.#trim();
    const { length } = this.#members;
    const hash = this.#members[length - 1]?.hash;
    return length < this.size || !(hash > 0) ? length : Math.round(((length - 1) * 2 ** 32) / hash);
  }

  wants(hash: number): boolean {
    return hash < this.cutOff;
  }

  offer(hash: number, row: Row): void {
    if (!this.wants(hash)) return;
    this.#isTrimmed = false;
    if (this.#members.push({ hash, row }) < 1.25 * this.size) return;
    this.#trim();
    this.cutOff = this.#members[this.size - 1].hash;
  }

  /** In the order of their hashes, so that any slice is itself a uniform sample. */
  rows(): Row[] {
    this.#trim();
    return this.#members.map(({ row }) => row);
  }

  #trim(): void {
    if (this.#isTrimmed) return;
    this.#isTrimmed = true;
    this.#members = this.#members.sort((a, b) => a.hash - b.hash).slice(0, this.size);
  }
}
