import { type Random, seededRandom } from '../base/random.js';
import { MS_PER_DAY } from '../events/calendar.js';
import type { WireEvent, WireLine } from '../events/event-schema.js';
import { discountOn, type Product, seasonOf, stockShelves } from './catalogue.js';
import { logNormal, pick, poisson } from './chance.js';
import { newShopper, type Shopper } from './shopper.js';

const MS_PER_HOUR = 3_600_000;
const BROWSES_PER_ORDER = 3;
const ONLINE_SHARE = 0.4;
const REFUND_CHANCE = 0.04;

export type ShopEvent = WireEvent & { time: number };

/** A made-up shop that trades one day at a time. The same seed gives the same events. */
export class Shop {
  readonly #random: Random;
  readonly shelves: Product[][];
  #shoppers: Shopper[] = [];
  /** The events not yet emitted, including those on later days: refunds and repeat views. */
  #planned: ShopEvent[] = [];
  #counts = { shoppers: 0, orders: 0, events: 0 };

  constructor(
    seed: number,
    /** The next day to trade. */
    public day: number,
    private readonly newcomersPerDay = 6,
  ) {
    this.#random = seededRandom(seed);
    this.shelves = stockShelves(this.#random);
  }

  /** The next day's events, in the order of their times. */
  tradeDay(): ShopEvent[] {
    const random = this.#random;
    const season = seasonOf(this.day);
    const isSale = discountOn(this.day) > 0;
    this.#shoppers = this.#shoppers.filter((shopper) => {
      const appetite = shopper.huntsBargains ? (isSale ? 4.5 : 0.3) : 1;
      const chance = shopper.ordersPerDay * season * appetite;
      if (random() < chance * BROWSES_PER_ORDER) this.#browse(shopper);
      return random() >= chance || this.#buy(shopper, shopper.id);
    });
    for (let left = poisson(this.newcomersPerDay * season, random); left > 0; left--)
      this.#welcome();

    const end = ++this.day * MS_PER_DAY;
    const today = this.#planned.filter(({ time }) => time < end).sort((a, b) => a.time - b.time);
    this.#planned = this.#planned.filter(({ time }) => time >= end);
    return today.map((event) => ({ id: `e${++this.#counts.events}`, ...event }));
  }

  #welcome(): void {
    const shopper = newShopper(++this.#counts.shoppers, this.shelves, this.#random);
    const luck = this.#random();
    if (luck < 0.1) {
      this.#buy(shopper, undefined);
      return;
    }
    const time = this.day * MS_PER_DAY + 7 * MS_PER_HOUR;
    this.#planned.push({
      type: 'profile',
      customerId: shopper.id,
      time,
      attributes: shopper.attributes,
    });
    if (luck < 0.2) this.#browse(shopper);
    else if (this.#buy(shopper, shopper.id)) this.#shoppers.push(shopper);
  }

  #browse(shopper: Shopper): void {
    const random = this.#random;
    const start = this.#openingTime();
    for (let left = 1 + poisson(1.5, random); left > 0; left--) {
      const { itemId, category } = this.#choose(shopper);
      const step = (type: ShopEvent['type'], hours: number): void => {
        const time = Math.round(start + hours * MS_PER_HOUR);
        this.#planned.push({ type, customerId: shopper.id, time, itemId, category });
      };
      step('view', left / 30);
      const interest = random();
      if (interest < 0.07) step('favorite', 0.3);
      else if (interest < 0.16) step('cart', 0.3);
      else if (interest < 0.24) for (const days of [1, 2, 4]) step('view', 24 * days * random());
    }
  }

  /**
   * Places an order, and returns whether the shopper remains a customer. A guest has no customer
   * id.
   */
  #buy(shopper: Shopper, customerId: string | undefined): boolean {
    const random = this.#random;
    const time = this.#openingTime();
    const discount = discountOn(this.day);
    const lines = Array.from(
      { length: 1 + poisson(shopper.linesPerOrder - 0.5, random) },
      (): WireLine => {
        const { itemId, category, price } = this.#choose(shopper);
        const quantity = 1 + poisson(4 / price, random);
        const amount = (price * quantity * (1 - discount)).toFixed(2);
        return { itemId, category, quantity, amount, promotion: discount > 0 };
      },
    );
    if (customerId !== undefined && random() < ONLINE_SHARE) {
      for (const { itemId, category } of lines) {
        this.#planned.push({ type: 'view', customerId, time: time - 900_000, itemId, category });
        this.#planned.push({ type: 'cart', customerId, time: time - 300_000, itemId, category });
      }
    }
    const orderId = `o${++this.#counts.orders}`;
    this.#planned.push({ type: 'purchase', customerId, time, orderId, lines });
    if (random() < REFUND_CHANCE) {
      const later = time + Math.ceil(logNormal(5, 0.5, random)) * MS_PER_DAY;
      this.#planned.push({ type: 'refund', customerId, time: later, orderId, ...lines[0] });
    }
    return random() >= shopper.chanceToLeave;
  }

  #choose({ favouriteShelf }: Shopper): Product {
    const shelf = this.#random() < 0.65 ? favouriteShelf : pick(this.shelves, this.#random);
    return pick(shelf, this.#random, 2);
  }

  /** Between 8 and 22 o'clock, busiest in the afternoon. */
  #openingTime(): number {
    const hour = 8 + 7 * (this.#random() + this.#random());
    return this.day * MS_PER_DAY + Math.round(hour * 3_600) * 1_000;
  }
}
