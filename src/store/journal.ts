import type { Change, Disk } from './disk.js';
import type { RecordFormat } from './record-format.js';

const PAGE = 1_000;

/** Numbered entries, of which only the newest `capacity` are kept. */
export class Journal<Entry> {
  constructor(
    private readonly name: string,
    private readonly format: RecordFormat<Entry>,
    private readonly disk: Disk,
    private readonly capacity: number,
  ) {}

  /** Adds the changes that store an entry. Without one, its number is only passed over. */
  append(number: number, entry: Entry | undefined, into: Change[]): void {
    const key = this.#keyOf(number);
    if (entry !== undefined) into.push([key, this.format.encode(key, entry)]);
    if (number > this.capacity) into.push([this.#keyOf(number - this.capacity), null]);
  }

  async read(after: number, limit: number): Promise<{ number: number; entry: Entry }[]> {
    const rows = await this.disk.scan({
      prefix: `${this.name}/`,
      after: this.#keyOf(after),
      limit,
    });
    return rows.map(([key, bytes]) => ({
      number: Number(key.slice(this.name.length + 1)),
      entry: this.format.decode(key, bytes),
    }));
  }

  /** Adds the changes that delete the entries which match. */
  async remove(matches: (entry: Entry) => boolean, into: Change[]): Promise<void> {
    let page = await this.read(0, PAGE);
    for (; page.length > 0; page = await this.read(page[page.length - 1].number, PAGE)) {
      for (const { number, entry } of page)
        if (matches(entry)) into.push([this.#keyOf(number), null]);
    }
  }

  #keyOf(number: number): string {
    return `${this.name}/${String(number).padStart(16, '0')}`;
  }
}
