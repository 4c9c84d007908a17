// Queries about delivery, sent to every partition and summed.
import { type Destinations, sumStatuses, type Undelivered } from '../audiences/outbox/delivery.js';
import { sum } from '../base/sum.js';
import type { Selection } from '../destinations/undelivered.js';
import type { Audience } from '../models/definitions/audience.js';
import { destinationsOf } from '../models/definitions/destination.js';
import type { Settings } from '../models/definitions/settings.js';
import { askAll, type Partitions } from './question.js';

const UNDELIVERED_PAGE = 1_000;

export class DeliveryQueries {
  constructor(
    private readonly partitions: Partitions,
    private readonly settings: Settings,
    private readonly audiences: () => Promise<readonly Audience[]>,
  ) {}

  /** The config's destinations, and removed ones that still have undelivered messages. */
  async summary(): Promise<Destinations> {
    const parts = await askAll(this.partitions, { about: 'destinations' });
    const audiences = await this.audiences();
    const destinations: Destinations['destinations'] = {};
    for (const name of new Set(parts.flatMap(Object.keys))) {
      const own = this.settings.destinations.filter((each) => each.name === name);
      destinations[name] = {
        preset: own[0]?.preset ?? null,
        audiences: audiences
          .filter((each) => destinationsOf(each, own).length > 0)
          .map((each) => each.name),
        ...sumStatuses(parts.flatMap((part) => part[name] ?? [])),
      };
    }
    return { destinations };
  }

  async *undelivered(selection: Selection): AsyncIterable<Undelivered> {
    for (let partition = 0, after = ''; partition < this.partitions.count; ) {
      const question = {
        about: 'undelivered',
        ...selection,
        after,
        limit: UNDELIVERED_PAGE,
      } as const;
      const page = await this.partitions.ask(partition, question);
      yield* page;
      after = page.at(-1)?.customerId ?? '';
      if (page.length === 0) partition++;
    }
  }

  /** Resolves with the number of customers whose messages were queued again. */
  async resend(selection: Selection): Promise<number> {
    return sum(await askAll(this.partitions, { about: 'resend', ...selection }));
  }
}
