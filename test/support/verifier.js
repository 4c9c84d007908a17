// A plain recount of events, and checks of what Shoal published. It shares no code with Shoal.

const timeOf = (time) => new Date(time).getTime();
const dayOf = (time) => Math.floor(timeOf(time) / 86_400_000);
const exact = (value) => BigInt(Math.round(Number(value) * 10_000));

/** Those of orders are compared by these, in turn. */
const rankOf = ({ time, updatedAt = time, status, refunded = 0 }, paid) => [
  new Date(updatedAt).getTime(),
  Number(status === 'cancelled'),
  Number(refunded),
  Number(paid),
];
const isAbove = (a, b) => (a.map((value, i) => value - b[i]).find((gap) => gap !== 0) ?? 0) > 0;

export class Recount {
  #customers = new Map();
  #aliases = new Map();
  #ids = new Set();
  #today = 0;

  constructor(rates = {}) {
    this.rates = rates;
  }

  #inBase(money, { currency }) {
    return BigInt(Math.round(Number(money) * (this.rates[currency] ?? 1)));
  }

  #addVersion(order, event) {
    const lines = event.lines ?? [event];
    const paid =
      event.amount === undefined
        ? lines.reduce((sum, line) => sum + exact(line.amount ?? 0), 0n)
        : exact(event.amount);
    const rank = rankOf(event, paid);
    if (order.version && !isAbove(rank, order.version.rank)) return;
    const isPlaced = event.status !== 'cancelled';
    const sold = isPlaced ? lines.filter(({ amount = 0 }) => amount >= 0) : [];
    order.version = {
      rank,
      times: isPlaced ? [timeOf(event.time)] : [],
      paid: isPlaced ? this.#inBase(paid, event) : 0n,
      refunded: isPlaced ? this.#inBase(exact(event.refunded ?? 0), event) : 0n,
      items: sold.reduce((sum, { quantity = 1 }) => sum + exact(quantity), 0n),
      lines: sold.length,
    };
  }

  #addLines(order, event) {
    for (const { quantity = 1, amount = 0 } of event.lines ?? [event]) {
      const money = this.#inBase(exact(Math.abs(amount)), event);
      if (event.type === 'refund' || quantity < 0 || amount < 0) {
        order.refunds.push({
          money,
          returnedAt: event.type === 'refund' ? null : timeOf(event.time),
        });
        continue;
      }
      order.bought ??= { times: [], paid: 0n, refunded: 0n, items: 0n, lines: 0 };
      order.bought.times.push(timeOf(event.time));
      order.bought.paid += money;
      order.bought.items += exact(quantity);
      order.bought.lines++;
    }
  }

  /** Forgets a person, with all their ids. */
  erase(id) {
    this.#customers.delete(this.personOf(id));
  }

  personOf(id) {
    return this.#aliases.has(id) ? this.personOf(this.#aliases.get(id)) : id;
  }

  /** Merges count for all events, so they are to be given first. */
  merge({ customerId, previousId }) {
    if (!this.#aliases.has(previousId) && this.personOf(customerId) !== previousId)
      this.#aliases.set(previousId, customerId);
  }

  add(event) {
    const { id, type } = event;
    const customerId = this.personOf(event.customerId);
    const day = dayOf(event.time);
    if (type !== 'merge') this.#today = Math.max(this.#today, day);
    if (customerId === undefined) return;
    if (id !== undefined) {
      const key = `${customerId}\n${id}`;
      if (this.#ids.has(key)) return;
      this.#ids.add(key);
    }
    if (!this.#customers.has(customerId)) this.#customers.set(customerId, new Map());
    if (type !== 'purchase' && type !== 'refund' && type !== 'order') return;
    const orders = this.#customers.get(customerId);
    const key = event.orderId === undefined ? day : String(event.orderId);
    if (!orders.has(key)) orders.set(key, { refunds: [] });
    if (type === 'order') this.#addVersion(orders.get(key), event);
    else this.#addLines(orders.get(key), event);
  }

  /** By customer id, as of the day of the newest event. */
  features() {
    const entries = [...this.#customers].map(([id, orders]) => {
      let [money, items, lines, frequency, last] = [0n, 0n, 0, 0, null];
      for (const [key, order] of orders) {
        // Purchases take an order id from its versions.
        const sale = order.bought ?? order.version;
        money += netOf(sale, order.refunds, typeof key === 'string');
        if (!sale?.lines) continue;
        frequency++;
        items += sale.items;
        lines += sale.lines;
        for (const time of sale.times) last = Math.max(last ?? 0, dayOf(time));
      }
      const features = {
        recencyDays: last === null ? null : this.#today - last,
        frequency,
        monetary: Number(money) / 10_000,
        items: Number(items) / 10_000,
        lines,
      };
      return [id, features];
    });
    return new Map(entries);
  }
}

/** The refunds of a known order do not take it below 0. A return on the sale's own receipt may. */
function netOf(sale, refunds, hasOrderId) {
  const total = (some) => some.reduce((sum, { money }) => sum + money, 0n);
  if (!sale || !hasOrderId) return (sale?.paid ?? 0n) - total(refunds);
  const exchanged = total(refunds.filter(({ returnedAt }) => sale.times.includes(returnedAt)));
  const net = sale.paid - sale.refunded - total(refunds);
  const least = exchanged > sale.paid ? sale.paid - exchanged : 0n;
  return net > least ? net : least;
}

export function recount(events, rates = {}) {
  const count = new Recount(rates);
  for (const event of events) if (event.type === 'merge') count.merge(event);
  for (const event of events) count.add(event);
  return count.features();
}

/** The customers whose record is missing, extra or wrong. `records` maps ids to records. */
export function differences(expected, records) {
  const ids = new Set([...expected.keys(), ...[...records.keys()].filter((id) => records.get(id))]);
  return [...ids].flatMap((id) => {
    const [want, got] = [expected.get(id), records.get(id)?.features];
    const isSame = want && got && Object.keys(want).every((name) => want[name] === got[name]);
    return isSame ? [] : { id, want, got };
  });
}

/** Transitions that repeat, skip a step, or end where the customer's record does not. */
export function brokenChains(transitions, records) {
  const broken = [];
  const ids = new Set();
  const ends = new Map();
  for (const transition of transitions) {
    const { id, customerId, itemId, segmentation, from, to } = transition;
    const chain = JSON.stringify([customerId, segmentation, itemId ?? null]);
    // A journey that has closed starts again from nothing.
    const isLinked = from === (ends.get(chain) ?? null) || (Boolean(itemId) && from === null);
    if (ids.has(id) || !isLinked || from === to) broken.push(transition);
    ids.add(id);
    ends.set(chain, to);
  }
  for (const [customerId, record] of records) {
    for (const [segmentation, { name }] of Object.entries(record?.segments ?? {})) {
      const end = ends.get(JSON.stringify([customerId, segmentation, null]));
      if (end !== name) broken.push({ customerId, segmentation, end, name });
    }
  }
  return broken;
}

/** The inertia of the `rfm` labels on these records, about each segment's own mean. */
export function rfmInertia(records) {
  const buyers = records.filter(({ features }) => features.frequency > 0);
  const spread = (values) => {
    const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
    return values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  };
  let inertia = 0;
  for (const feature of ['recencyDays', 'frequency', 'monetary']) {
    const logs = (group) => group.map(({ features }) => Math.log1p(Math.max(0, features[feature])));
    const variance = spread(logs(buyers)) / buyers.length;
    for (const name of new Set(buyers.map(({ segments }) => segments.rfm.name))) {
      inertia +=
        spread(logs(buyers.filter(({ segments }) => segments.rfm.name === name))) / variance;
    }
  }
  return inertia;
}
