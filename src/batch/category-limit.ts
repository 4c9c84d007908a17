import { type Event, isSale } from '../events/event.js';
import { LIMITS } from '../events/limits.js';
import type { Refusal } from '../events/refusal.js';
import { refuseLimit } from '../state/fold.js';
import { CodedLine, type Ids } from './coded-lines.js';
import { NO_ID } from './id-table.js';
import type { LineLog } from './line-log.js';

const isCounted = (line: CodedLine): boolean => line.category !== NO_ID && isSale(line.type, line);

/** Holds a file's customers to the limit on categories, as `refuseGrowth` does a service's. */
export class CategoryLimit {
  /** Each customer's, kept only once the file has more than one customer may have. */
  #bought: Map<number, Set<number>> | undefined;

  constructor(
    private readonly ids: Ids,
    private readonly log: LineLog,
  ) {}

  /** Whether the line is sure not to be refused. */
  admits(line: CodedLine): boolean {
    if (!isCounted(line)) return true;
    const bought = this.#boughtBy(line.customer);
    return !bought || bought.size < LIMITS.categories || bought.has(line.category);
  }

  refuse(customer: number, { type, lines }: Event): Refusal | undefined {
    if (this.ids.categories.size + lines.length <= LIMITS.categories) return undefined;
    const sold = lines.filter((line) => line.category !== undefined && isSale(type, line));
    if (sold.length === 0) return undefined;
    const codes = sold.map(({ category }) => this.ids.categories.codeOf(category));
    const bought = this.#boughtBy(customer);
    const added = new Set(codes.filter((code) => !bought?.has(code)));
    return (bought?.size ?? 0) + added.size > LIMITS.categories
      ? refuseLimit('categories')
      : undefined;
  }

  /** To be told of each line that is kept. */
  note(line: CodedLine): void {
    if (!this.#bought || !isCounted(line)) return;
    const bought = this.#bought.get(line.customer);
    if (bought) bought.add(line.category);
    else this.#bought.set(line.customer, new Set([line.category]));
  }

  forget(customer: number): void {
    this.#bought?.delete(customer);
  }

  #boughtBy(customer: number): Set<number> | undefined {
    if (!this.#bought && this.ids.categories.size > LIMITS.categories) {
      this.#bought = new Map();
      const line = new CodedLine();
      for (const lines of this.log.byCustomer())
        for (let i = 0; i < lines.count; i++) this.note(lines.read(i, line));
    }
    return this.#bought?.get(customer);
  }
}
