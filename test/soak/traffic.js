// What the soak sends, and the plain recount of it.
import { Shop } from '../../dist/demo/shop.js';
import { Changes } from '../support/changes.js';
import { Child } from '../support/process.js';
import { Recount } from '../support/verifier.js';

const DAY = 86_400_000;
const CODECS = ['none', 'gzip', 'snappy', 'lz4', 'zstd'];
const INPUT = 'shoal.events';

/** A fifth of the purchases come as a till's own messages, keyed by till. */
export const TILLS = {
  topic: 'pos.receipts',
  when: 'state == "closed"',
  map: {
    type: '"purchase"',
    customerId: 'card.number',
    orderId: 'receipt',
    time: 'closedAt',
    lines: { from: 'items', itemId: 'sku', quantity: 'qty', amount: 'cents / 100' },
  },
};

const receiptOf = ({ customerId, orderId, time, lines }, state) => ({
  state,
  card: { number: customerId },
  receipt: orderId,
  closedAt: new Date(time).toISOString(),
  items: lines.map(({ itemId, quantity, amount }) => ({
    sku: itemId,
    qty: quantity,
    cents: Math.round(100 * amount),
  })),
});

export class Traffic {
  recount = new Recount();
  totals = { events: 0, unreadable: 0, mapped: 0, historic: 0 };
  /** By person, the ids that are merged into them. */
  aliases = new Map();
  mergedInto = new Set();

  constructor(seed, random, broker) {
    Object.assign(this, { random, broker });
    this.shop = new Shop(seed, Date.UTC(2021, 0, 1) / DAY, 40);
    this.changes = new Changes(seed);
    this.changes.onMerge = (merge) => {
      this.mergedInto.add(merge.customerId);
      this.recount.merge(merge);
      const person = this.recount.personOf(merge.customerId);
      this.aliases.set(person, [...(this.aliases.get(person) ?? []), merge.previousId]);
    };
  }

  get lastTime() {
    return (this.shop.day + 0.5) * DAY;
  }

  /** Only what the released build reads. */
  sendPlain(count) {
    return this.#send(count, () => this.shop.tradeDay(), { isPlain: true });
  }

  send(count, isHistory) {
    return this.#send(count, () => this.changes.of(this.shop.tradeDay()), { isHistory });
  }

  sendLast() {
    return this.#send(1, () => [...this.changes.rest(), { type: 'view', time: this.lastTime }], {});
  }

  /** Mostly without ids, which would hide a repeat. Some are retried, and some are garbage. */
  #send(count, next, { isPlain, isHistory }) {
    const { random, totals } = this;
    const [events, receipts] = [[], []];
    while (events.length + receipts.length < count) {
      for (const { id, ...rest } of next()) {
        const luck = random();
        const event = luck < 0.05 ? { id, ...rest } : rest;
        this.recount.add(event);
        const till = `till-${++totals.events % 9}`;
        if (!isPlain && event.type === 'purchase' && luck >= 0.8) {
          totals.mapped++;
          for (const state of luck < 0.82 ? ['open', 'closed'] : ['closed'])
            receipts.push(`${till}|${JSON.stringify(receiptOf(event, state))}\n`);
          continue;
        }
        if (isHistory) totals.historic++;
        const value = JSON.stringify(isHistory ? { ...event, historic: true } : event);
        const line = `${luck < 0.8 ? (event.customerId ?? 'guest') : till}|${value}\n`;
        events.push(line);
        if (luck < 0.02) events.push(line);
        if (luck > 0.9999) events.push(`garbage|${++totals.unreadable}\n`);
      }
    }
    return Promise.all([this.#produce(INPUT, events), this.#produce(TILLS.topic, receipts)]);
  }

  async #produce(topic, lines) {
    if (lines.length === 0) return;
    const codec = CODECS[Math.floor(this.random() * CODECS.length)];
    const settings = [
      'enable.idempotence=true',
      'partitioner=murmur2_random',
      `compression.codec=${codec}`,
    ];
    const args = ['-b', this.broker.address, '-P', '-t', topic, '-K', '|'];
    const flags = [...args, ...settings.flatMap((each) => ['-X', each])];
    const { status, stderr } = await new Child('kcat', flags, { input: lines.join('') }).exited;
    if (status !== 0) throw new Error(`kcat failed: ${stderr}`);
  }
}
