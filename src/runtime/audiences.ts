// Questions about audiences, put to every partition and added up.
import { type Audiences, type Preview, summariseAudiences } from '../audiences/summary.js';
import { UsageError } from '../base/errors.js';
import { sum, sumOf } from '../base/sum.js';
import type { Undelivered } from '../destinations/webhook/webhooks.js';
import { printable } from '../events/refusal.js';
import { Condition } from '../models/definitions/audience.js';
import { needsOfCondition } from '../models/definitions/conditions.js';
import type { Settings } from '../models/definitions/settings.js';
import { describeUnknownAttributes, unknownSegments } from '../models/definitions/unknown-names.js';
import type { Models } from '../models/model.js';
import { askAll, type Partitions } from './question.js';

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

  /** `when` must have been checked against the config. Throws a `UsageError` if it reads a name that the data lacks. */
  async preview(when: string, models: Models): Promise<Preview> {
    const { partitions, settings } = this;
    const limit = Math.ceil(PREVIEW_CUSTOMERS / partitions.count);
    const parts = await askAll(partitions, { about: 'matches', when, limit });
    const condition = new Condition(when);
    const known = new Set(parts.flatMap(({ attributes }) => attributes));
    const [mistake] = [
      ...describeUnknownAttributes(needsOfCondition(condition, settings), known),
      ...unknownSegments(condition, settings, models).map(({ message }) => message),
    ];
    if (mistake) throw new UsageError(printable(mistake));
    const scaled = (countOf: (part: (typeof parts)[number]) => number): number =>
      Math.round(sumOf(parts, (part) => (countOf(part) * part.customers) / (part.tried || 1)));
    const [first] = parts.flatMap(({ notCompared }) => notCompared);
    return {
      customers: sumOf(parts, ({ customers }) => customers),
      matches: scaled(({ matches }) => matches),
      isEstimate: parts.some(({ customers, tried }) => tried < customers),
      notCompared: first && {
        count: scaled(({ notCompared }) => sumOf(notCompared, ({ count }) => count)),
        example: first.example,
      },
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
