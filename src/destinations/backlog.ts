import { type Delivery, noDelivery } from '../audiences/outbox/delivery.js';
import type { ChangeMessage, Line, Message } from '../audiences/outbox/rows.js';
import { wallNow } from '../base/wall-clock.js';

interface Summary {
  state: 'waiting' | 'givenUp' | 'unidentified';
  since: number;
  audiences: string[];
}

export const isChange = (message: Message): message is ChangeMessage => 'audience' in message;

function addTo(delivery: Delivery, { state, since }: Summary, now: number): void {
  delivery[state]++;
  if (state === 'waiting')
    delivery.oldestSeconds = Math.max(delivery.oldestSeconds, Math.round((now - since) / 1000));
}

/**
 * An in-memory index of the committed queues of one kind for one destination, for counts and
 * listings.
 */
export class Backlog {
  readonly #summaries = new Map<string, Summary>();

  get size(): number {
    return this.#summaries.size;
  }

  refresh(customerId: string, line: Line | undefined): void {
    if (!line) {
      this.#summaries.delete(customerId);
      return;
    }
    const { givenUp, isUnidentified, since, messages } = line;
    const audiences = [...new Set(messages.filter(isChange).map(({ audience }) => audience))];
    const stopped = isUnidentified ? 'unidentified' : 'givenUp';
    this.#summaries.set(customerId, { state: givenUp ? stopped : 'waiting', since, audiences });
  }

  /**
   * The customers whose queues were given up on. With `audience`, only those with a change in it.
   */
  stopped(audience?: string): string[] {
    const ids: string[] = [];
    for (const [id, { state, audiences }] of this.#summaries)
      if (state !== 'waiting' && (!audience || audiences.includes(audience))) ids.push(id);
    return ids;
  }

  count(): Delivery {
    const [now, total] = [wallNow(), noDelivery()];
    for (const summary of this.#summaries.values()) addTo(total, summary, now);
    return total;
  }

  countByAudience(): Map<string, Delivery> {
    const [now, all] = [wallNow(), new Map<string, Delivery>()];
    for (const summary of this.#summaries.values())
      for (const audience of summary.audiences) {
        const own = all.get(audience) ?? noDelivery();
        all.set(audience, own);
        addTo(own, summary, now);
      }
    return all;
  }
}
