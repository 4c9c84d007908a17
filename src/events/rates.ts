import { SCALE, spread } from './decimal.js';
import type { EventBatch } from './event-batch.js';
import { LIMITS } from './limits.js';
import { quote, Refusal } from './refusal.js';

/** Multiplies, and rounds half away from zero as `parseDecimal` does. */
const times = (amount: number, rate: number): number =>
  Math.sign(amount) * Math.round(Math.abs(amount) * rate) + 0;

/** Exchange rates: the value of one unit of each currency in the base currency. */
export class Rates {
  readonly #rates: Map<string, number>;

  constructor(
    readonly base: string,
    rates: Record<string, number>,
  ) {
    this.#rates = new Map(Object.entries({ ...rates, [base]: 1 }));
  }

  static of({ base, rates }: { base?: string; rates: Record<string, number> }): Rates | undefined {
    return base === undefined ? undefined : new Rates(base, rates);
  }

  has(currency: string): boolean {
    return this.#rates.has(currency);
  }

  refuseCurrency(currency = this.base): Refusal | undefined {
    if (this.has(currency)) return undefined;
    return new Refusal(
      'currency',
      `currency ${quote(currency)} has no rate in currency.rates, and the base currency is ${this.base}`,
    );
  }

  /** Why an event cannot be converted, if it cannot. */
  refuse(batch: EventBatch, event: number): Refusal | undefined {
    const currency = batch.nameAt(batch.currencies[event]) ?? this.base;
    const rate = this.#rates.get(currency);
    if (rate === undefined) return this.refuseCurrency(currency);
    if (rate <= 1) return undefined;
    const { amount = 0, refunded = 0 } = batch.versionOf(event) ?? {};
    const amounts = batch.amounts.subarray(batch.lineStarts[event], batch.lineStarts[event + 1]);
    const most = amounts.reduce((a, b) => Math.max(a, Math.abs(b)), Math.max(amount, refunded));
    if (most * rate <= LIMITS.amount * SCALE) return undefined;
    return new Refusal('limit', `amount in ${this.base} is beyond the limit of ${LIMITS.amount}`);
  }

  /** Converts an amount. The currency must have a rate; undefined means the base currency. */
  inBase(amount: number, currency: string | undefined): number {
    return times(amount, this.#rates.get(currency ?? this.base) as number);
  }

  /**
   * Converts an event's line amounts to the base currency, in place. A whole order's total is
   * converted and then spread over its lines, so that they still add up to the total.
   */
  convert(batch: EventBatch, event: number): void {
    const currency = batch.nameAt(batch.currencies[event]);
    if (currency === undefined || currency === this.base) return;
    const order = batch.versionOf(event);
    const amounts = batch.amounts.subarray(batch.lineStarts[event], batch.lineStarts[event + 1]);
    amounts.set(
      order && !order.isPartial
        ? spread(this.inBase(order.amount, currency), [...amounts])
        : amounts.map((amount) => this.inBase(amount, currency)),
    );
  }
}
