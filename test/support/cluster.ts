import { expect } from 'vitest';
import { hashText } from '../../src/base/hashing.js';
import { TestEngine } from './engine.js';

/** Partitions whose messages to each other wait, in order, until they are delivered. */
export class Cluster {
  queues = new Map();

  constructor(count, config) {
    this.homeOf = (id) => hashText(id) % count;
    this.engines = Array.from(
      { length: count },
      (_, i) => new TestEngine(config, { isLocal: (id) => this.homeOf(id) === i }),
    );
  }

  async send(events) {
    for (const [i, engine] of this.engines.entries()) {
      await engine.send(
        events.filter((event) => this.homeOf(event.shoalOrderKey ?? event.customerId) === i),
      );
      this.#collect(i);
    }
  }

  /** One message, of the queue that `draw` picks. False if none is left. */
  async deliver(draw = 0) {
    const waiting = [...this.queues.values()].filter(({ length }) => length > 0);
    if (waiting.length === 0) return false;
    const event = JSON.parse(waiting[draw % waiting.length].shift());
    const home = this.homeOf(event.customerId);
    await this.engines[home].apply([{ ...event, isAddressed: true }]);
    if (draw % 7 === 0) this.engines[home].restart();
    this.#collect(home);
    return true;
  }

  async drain(draws = undefined) {
    for (let left = 10_000; await this.deliver(draws?.next().value); left--)
      expect(left).toBeGreaterThan(0);
  }

  engineOf(id) {
    return this.engines[this.homeOf(id)];
  }

  personOf(id) {
    const person = this.engineOf(id).state.aliasOf(id);
    return person === undefined ? id : this.personOf(person);
  }

  keysWith(text) {
    return this.engines.flatMap(({ disk }) =>
      [...disk.rows]
        .filter(([key, row]) => key.includes(text) || row.includes(text))
        .map(([key]) => key),
    );
  }

  #collect(from) {
    for (const event of this.engines[from].outbox.splice(0)) {
      const name = `${from} ${this.homeOf(event.customerId)}`;
      this.queues.set(name, [...(this.queues.get(name) ?? []), JSON.stringify(event)]);
    }
  }
}
