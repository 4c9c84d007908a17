import { seededRandom } from '../../dist/base/random.js';
import { schemaType } from '../../dist/ingest/records/schemas.js';
import { homePartition } from '../../dist/kafka/message.js';
import { RecordBatches } from '../../dist/kafka/record-batch.js';

export const PARTITIONS = 6;
export const INPUT = 'shoal.events';

const START = Date.UTC(2024, 0, 1);
const DAY_MS = 86_400_000;
/** It ends at noon, so that live traffic after it falls on the same day. */
const SPAN_MS = 89.5 * DAY_MS;
const RETRIED = 0.01;
/** Of `order` events, the share that change an earlier order. */
const EDITED = 0.2;
const EVENT = schemaType('event');
const PROBE = 'p'.charCodeAt(0);

export const isProbe = (key) => key[0] === PROBE;

/** Seeded receipts as Avro, with each customer's true totals. A few customers buy very often. */
export class Sales {
  sent = 0;
  /** How many days after the end of the history the live traffic falls. */
  laterDays = 0;
  #random = seededRandom(1);
  #last;
  /** By customer, their last order. */
  #placed = [];

  /** `form` may name another `topic`, give a message of its own for an event, and make some events browsing. */
  constructor(events, customers, schemaId, kind = 'purchase', form = {}) {
    Object.assign(this, { events, customers, kind, form, topic: form.topic ?? INPUT });
    this.header = Buffer.alloc(5);
    this.header.writeInt32BE(schemaId, 1);
    this.orders = new Int32Array(customers);
    this.cents = new Float64Array(customers);
  }

  /** The next `count` sales, and any further messages, as batches for a Writer. */
  next(count, more = []) {
    const batches = Array.from({ length: PARTITIONS }, (_, partition) => ({
      topic: this.topic,
      partition,
      messages: [],
    }));
    for (const message of [...Array.from({ length: count }, () => this.#sale()), ...more])
      batches[homePartition(message.key, PARTITIONS)].messages.push(message);
    return batches;
  }

  /** For a load that is made beforehand, since it shares the cores with the contender. */
  nextEncoded(count, more) {
    return this.next(count, more).map((batch) => ({
      ...batch,
      messages: RecordBatches.of(batch.messages),
    }));
  }

  get #now() {
    const history = Math.floor(SPAN_MS * Math.min(1, this.sent / this.events));
    return START + history + this.laterDays * DAY_MS;
  }

  message(customerId, id, cents, edited = undefined, type = this.kind) {
    const event = {
      id: `e${id}`,
      customerId,
      type,
      time: edited?.time ?? this.#now,
      updatedAt: edited ? this.#now : null,
      orderId: `o${edited?.id ?? id}`,
      quantity: 1 + (cents % 4),
      amount: cents / 100,
    };
    if (this.form.messageOf) return this.form.messageOf(event, cents, this);
    return { key: customerId, value: this.asAvro(event) };
  }

  asAvro(event) {
    return Buffer.concat([this.header, EVENT.toBuffer(event)]);
  }

  #sale() {
    const random = this.#random;
    const known = Math.min(this.customers, Math.ceil((++this.sent * this.customers) / this.events));
    const isNew = this.orders[known - 1] === 0;
    if (!isNew && random() < RETRIED) return this.#last;
    const customer = isNew ? known - 1 : Math.floor(known * random() ** 2);
    const browsing = isNew ? undefined : this.form.browsingOf?.(random);
    if (browsing) return this.message(`c${customer}`, this.sent, 0, undefined, browsing);
    const cents = Math.round(500 * 30 ** random());
    const edited = this.kind === 'order' && random() < EDITED ? this.#placed[customer] : undefined;
    if (!edited) this.orders[customer]++;
    this.cents[customer] += cents - (edited?.cents ?? 0);
    if (this.kind === 'order')
      this.#placed[customer] = { id: this.sent, time: this.#now, ...edited, cents };
    this.#last = this.message(`c${customer}`, this.sent, cents, edited);
    return this.#last;
  }
}
