import { toUnits } from '../../events/decimal.js';
import { ABSENT, type EventBatch, typeCodeOf } from '../../events/event-batch.js';
import type { Rates } from '../../events/rates.js';
import type { MonthlyTakings } from './monthly-takings.js';

const [PURCHASE, REFUND, ORDER] = (['purchase', 'refund', 'order'] as const).map(typeCodeOf);

/** `gross`, less all but `net`, is `net`. */
export interface BookTotals {
  /** Every order before its discount, cancelled and anonymous ones too. */
  gross: number;
  discounts: number;
  refunds: number;
  cancelled: number;
  /** What those who are not known have paid, less their refunds. */
  anonymous: number;
  /** What the engine has left out: by a filter or `--as-of`, as a repeat, or for an erasure. */
  filtered: number;
  /** The sum of all customers' monetary. */
  net: number;
}

/** Adds up the money in some files, so that their owner can check it against the books. */
export class Books {
  /** The code that the files name, once they have been read. */
  currency: string | undefined;
  #paid = 0;
  #discounts = 0;
  #refunds = 0;
  #cancelled = 0;
  #anonymous = 0;

  constructor(
    private readonly rates: Rates | undefined,
    private readonly takings?: MonthlyTakings,
  ) {}

  get isEmpty(): boolean {
    return this.#paid + this.#refunds + this.#cancelled + this.#discounts === 0;
  }

  /** A cancelled order is not counted here, but by whoever made it. */
  add(events: EventBatch): void {
    const { types, lineStarts, amounts, quantities } = events;
    for (let event = 0; event < events.count; event++) {
      const type = types[event];
      if (type !== PURCHASE && type !== REFUND && type !== ORDER) continue;
      const currency = events.nameAt(events.currencies[event]);
      const order = events.versionOf(event);
      if (order?.isCancelled) continue;
      // An order is converted as a whole, and any other event line by line.
      const isWhole = order !== undefined && !order.isPartial;
      let paid = isWhole ? this.#inBase(order.amount, currency) : 0;
      let refunded = order ? this.#inBase(order.refunded, currency) : 0;
      for (let line = lineStarts[event]; line < lineStarts[event + 1] && !isWhole; line++) {
        const amount =
          currency === undefined ? amounts[line] : this.#inBase(amounts[line], currency);
        if (type === REFUND || amount < 0 || quantities[line] < 0) refunded += Math.abs(amount);
        else paid += amount;
      }
      this.#paid += paid;
      this.takings?.add(events.times[event], paid);
      this.#refunds += refunded;
      if (events.customers[event] === ABSENT) this.#anonymous += paid - refunded;
    }
  }

  addDiscount(amount: number, currency: string | undefined): void {
    this.#discounts += this.#inBase(amount, currency);
  }

  addCancelled(amount: number, currency: string | undefined): void {
    this.#cancelled += this.#inBase(amount, currency);
  }

  /** `counted` is what the engine holds in the end, in ten-thousandths, if it has been run. */
  totals(counted?: number): BookTotals {
    const read = this.#paid - this.#refunds - this.#anonymous;
    return {
      gross: toUnits(this.#paid + this.#discounts + this.#cancelled),
      discounts: toUnits(this.#discounts),
      refunds: toUnits(this.#refunds),
      cancelled: toUnits(this.#cancelled),
      anonymous: toUnits(this.#anonymous),
      filtered: toUnits(read - (counted ?? read)),
      net: toUnits(counted ?? read),
    };
  }

  /** What has no rate is rejected, and is in no total. */
  #inBase(amount: number, currency: string | undefined): number {
    if (!this.rates || currency === undefined) return amount;
    return this.rates.has(currency) ? this.rates.inBase(amount, currency) : 0;
  }
}
