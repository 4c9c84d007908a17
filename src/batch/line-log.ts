// An external sort of a file's lines by customer. Whenever memory is full they are put in the order
// of the customers' ids and spilled as one run; reading merges the runs.
import { type CodedLine, CodedLines, kindOf, LINE_BYTES } from './coded-lines.js';
import { HeldLines, type Run } from './held-lines.js';
import { type IdTable, withRoom } from './id-table.js';

const BLOCK_LINES = 1 << 14;
const ERASE = kindOf('erase');

/** Room beyond memory. */
export interface Spill {
  /** How many lines are held in memory before they are spilled. */
  readonly afterLines: number;
  append(bytes: Uint8Array): void;
  /** Fills `bytes`. */
  read(bytes: Uint8Array, position: number): void;
}

class SpilledRun implements Run {
  readonly #block: CodedLines;
  #at = 0;

  /** `next` and `end` count lines from the start of the spill. */
  constructor(
    private readonly spill: Spill,
    private next: number,
    private readonly end: number,
  ) {
    this.#block = new CodedLines(Math.min(BLOCK_LINES, end - next));
  }

  take(customer: number, into: CodedLines | undefined): void {
    const block = this.#block;
    while ((this.#at < block.count || this.#fill()) && block.customerAt(this.#at) === customer) {
      const start = this.#at;
      while (this.#at < block.count && block.customerAt(this.#at) === customer) this.#at++;
      into?.append(block, start, this.#at);
    }
  }

  #fill(): boolean {
    const block = this.#block;
    if (this.next === this.end) return false;
    block.count = Math.min(block.capacity, this.end - this.next);
    this.spill.read(block.bytes, this.next * LINE_BYTES);
    this.next += block.count;
    this.#at = 0;
    return true;
  }
}

/** Drops the lines up to the last erasure. */
function forgetErased(lines: CodedLines): void {
  const { count } = lines;
  let start = count;
  while (start > 0 && lines.kindAt(start - 1) !== ERASE) start--;
  if (start === 0) return;
  lines.count = 0;
  lines.append(lines, start, count);
}

export class LineLog {
  /** Those who were erased count too. */
  customerCount = 0;
  /** By customer: an id also gets a code from a row that is then left out. */
  #hasLines = new Uint8Array(0);
  /** Where each spilled run starts, in lines, and where the last one ends. */
  readonly #borders = [0];

  constructor(
    private readonly customers: IdTable,
    private readonly spill: Spill | undefined,
    private readonly held = new HeldLines(),
  ) {}

  add(line: CodedLine): void {
    const { customer } = line;
    if (this.held.count === this.spill?.afterLines) this.#spillTo(this.spill);
    this.held.add(line);
    if (customer >= this.#hasLines.length) this.#hasLines = withRoom(this.#hasLines, customer + 1);
    this.customerCount += 1 - this.#hasLines[customer];
    this.#hasLines[customer] = 1;
  }

  /** Each wanted customer's lines, in the order of their ids. One list is filled again and again. */
  *byCustomer(isWanted: (customer: number) => boolean = () => true): Iterable<CodedLines> {
    const borders = this.#borders;
    const order = this.customers.sorted();
    const runs: Run[] = [
      ...borders.slice(1).map((end, i) => new SpilledRun(this.spill as Spill, borders[i], end)),
      this.held.runIn(order),
    ];
    const lines = new CodedLines(0);
    for (const customer of order) {
      const into = isWanted(customer) ? lines : undefined;
      lines.count = 0;
      for (const run of runs) run.take(customer, into);
      forgetErased(lines);
      if (lines.count > 0) yield lines;
    }
  }

  #spillTo(spill: Spill): void {
    const order = this.customers.sorted();
    const run = this.held.runIn(order);
    const block = new CodedLines(0);
    for (const customer of order) {
      run.take(customer, block);
      if (block.count < BLOCK_LINES) continue;
      spill.append(block.bytes);
      block.count = 0;
    }
    spill.append(block.bytes);
    this.#borders.push(this.#borders[this.#borders.length - 1] + this.held.count);
    this.held.clear();
  }
}
