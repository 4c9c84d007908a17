// Questions about audiences, put to every partition and added up.
import { type Audiences, type Preview, summariseAudiences } from '../audiences/summary.js';
import { sum, sumOf } from '../base/sum.js';
import type { Settings } from '../models/definitions/settings.js';
import { askAll, type Partitions } from './question.js';
import type { Undelivered } from './webhooks/webhooks.js';

/** A condition is tried on about this many customers, which puts a share within a point. */
const PREVIEW_CUSTOMERS = 10_000;
const UNDELIVERED_PAGE = 1_000;

export class AudienceQueries {
  constructor(
    private readonly partitions: Partitions,
    private readonly settings: Settings,
  ) {}

  async summary(): Promise<Audiences> {
    const { audiences } = this.settings;
    const parts = audiences.length > 0 ? await askAll(this.partitions, { about: 'audiences' }) : [];
    return summariseAudiences(audiences, parts);
  }

  /** `when` must have been checked. */
  async preview(when: string): Promise<Preview> {
    const limit = Math.ceil(PREVIEW_CUSTOMERS / this.partitions.count);
    const parts = await askAll(this.partitions, { about: 'matches', when, limit });
    const scaled = sumOf(
      parts,
      ({ customers, tried, matches }) => (matches * customers) / (tried || 1),
    );
    return {
      customers: sumOf(parts, ({ customers }) => customers),
      matches: Math.round(scaled),
      isEstimate: parts.some(({ customers, tried }) => tried < customers),
    };
  }

  async *undelivered(audience: string): AsyncIterable<Undelivered> {
    for (let partition = 0, after = ''; partition < this.partitions.count; ) {
      const question = { about: 'undelivered', audience, after, limit: UNDELIVERED_PAGE } as const;
      const page = await this.partitions.ask(partition, question);
      yield* page;
      after = page.at(-1)?.customerId ?? '';
      if (page.length === 0) partition++;
    }
  }

  /** Resolves with how many customers' changes wait again. */
  async resend(audience: string): Promise<number> {
    return sum(await askAll(this.partitions, { about: 'resend', audience }));
  }
}
