import type { AudienceChange } from '../audiences/change.js';
import { type Random, seededRandom } from '../base/random.js';
import { sumOf } from '../base/sum.js';
import { MS_PER_DAY } from '../events/calendar.js';
import { pick, poisson } from './chance.js';
import type { Shop, ShopEvent } from './shop.js';
import { RESPONSES } from './win-back.js';

const VALID_DAYS = 10;

/** A customer's first entry, and the orders that all their offers brought. */
interface Recipient {
  enteredAt: number;
  offer: string;
  orders: { time: number; amount: number }[];
}

/**
 * Simulates offers that bring some recipients back for an order. The shop's other sales are
 * unaffected, so these orders are exactly the promotion's true effect.
 */
export class Promotion {
  readonly #random: Random;
  readonly #changeIds = new Set<string>();
  readonly #recipients = new Map<string, Recipient>();
  #planned: ShopEvent[] = [];
  redeemed = 0;

  constructor(
    seed: number,
    private readonly shop: Shop,
  ) {
    // Use a different random sequence from the shop's.
    this.#random = seededRandom(~seed);
  }

  get sent(): number {
    return this.#changeIds.size;
  }

  /**
   * Sends the offer for an audience entry. Duplicates are ignored, because a webhook may deliver
   * twice.
   */
  take({ id, customerId, change, time, offer }: AudienceChange): void {
    if (change !== 'entered' || !offer || this.#changeIds.has(id)) return;
    this.#changeIds.add(id);
    const recipient = this.#recipients.get(customerId) ?? {
      enteredAt: Date.parse(time),
      offer,
      orders: [],
    };
    this.#recipients.set(customerId, recipient);
    const { chance, discount } = RESPONSES[offer];
    if (this.#random() < chance) recipient.orders.push(this.#planOrder(customerId, discount));
  }

  /** The shop's next day, with the orders that offers have brought. */
  tradeDay(): ShopEvent[] {
    const usual = this.shop.tradeDay();
    const end = this.shop.day * MS_PER_DAY;
    const due = this.#planned.filter(({ time }) => time < end);
    this.#planned = this.#planned.filter(({ time }) => time >= end);
    this.redeemed += due.length;
    return [...usual, ...due].sort((a, b) => a.time - b.time);
  }

  /**
   * The mean extra spend of an offer's first `customers` recipients, in the `days` after each one's
   * entry.
   */
  trueEffect(offer: string, customers: number, days: number): number {
    const first = [...this.#recipients.values()]
      .filter((each) => each.offer === offer)
      .sort((a, b) => a.enteredAt - b.enteredAt)
      .slice(0, customers);
    const extra = first.flatMap(({ enteredAt, orders }) =>
      orders.filter(({ time }) => time <= enteredAt + days * MS_PER_DAY),
    );
    return sumOf(extra, ({ amount }) => amount) / customers;
  }

  #planOrder(customerId: string, discount: number): Recipient['orders'][number] {
    const random = this.#random;
    const day = this.shop.day + Math.floor(VALID_DAYS * random());
    const time = day * MS_PER_DAY + Math.round((8 + 14 * random()) * 3_600) * 1_000;
    const lines = Array.from({ length: 2 + poisson(2, random) }, () => {
      const { itemId, category, price } = pick(pick(this.shop.shelves, random), random, 2);
      const amount = (price * (1 - discount)).toFixed(2);
      return { itemId, category, quantity: 1, amount, promotion: discount > 0 };
    });
    const id = `offer-${this.sent}`;
    this.#planned.push({ id, type: 'purchase', customerId, time, orderId: id, lines });
    return { time, amount: sumOf(lines, ({ amount }) => Number(amount)) };
  }
}
