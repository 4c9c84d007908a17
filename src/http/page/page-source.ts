import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { Unavailable } from '../../base/errors.js';
import { sum } from '../../base/sum.js';
import { differMuch } from '../../engine/customer-totals.js';
import type { ImportSummary } from '../../engine/import-summary.js';
import type { Overview } from '../../engine/overview.js';
import { dayNumber } from '../../models/definitions/expression.js';
import { SAMPLE_SIZE } from '../../report/population.js';
import type { Context, Service } from '../../runtime/service.js';
import type { PageMessage, Snapshot } from './page-worker.js';

const WORKER = new URL('../../../dist/http/page/page-worker.js', import.meta.url);
/**
 * Customers are posted to the thread in chunks of this size, because copying blocks the event loop.
 */
const CHUNK_SIZE = 250;
/**
 * The data is cached for this many times as long as it took to build, within the bounds of
 * `FRESH_MS`.
 */
const CACHE_FACTOR = 5;
const FRESH_MS = { least: 1_000, most: 15_000 };
const IDLE_MS = 120_000;

/**
 * The sweep's count of journeys. Journeys cluster by customer, so an estimate from the sample is
 * poor.
 */
function countedJourneys({ segmentations }: Overview, { settings }: Context): number | undefined {
  const ofAll = settings.segmentations.find(
    ({ subject, filters, limits, method }) =>
      subject === 'journey' && method === 'k-means' && filters.length + limits.length === 0,
  );
  return (ofAll && segmentations[ofAll.name]?.population.size) || undefined;
}

/** Anonymous sales are not stored, so Shoal cannot detect repeated ones. Imports with the same number of rows and the same sum count as one file. */
function anonymousIn(imports: readonly ImportSummary[]): number {
  const files = imports
    .filter(({ isUndone }) => !isUndone)
    .map(({ rows, anonymous }) => [`${sum(Object.values(rows))} ${anonymous}`, anonymous] as const);
  return sum([...new Map(files).values()]);
}

/** A summary of which segmentations have members, and which proposals are pending. */
const outlineOf = ({ segmentations }: Overview): string =>
  JSON.stringify(
    Object.entries(segmentations).map(([name, { population, proposal }]) => [
      name,
      population.size > 0,
      proposal?.id,
    ]),
  );

/**
 * Builds and caches the live page's data. It is built only on request, and shared by all viewers.
 */
export class PageSource {
  #worker: Worker | undefined;
  #answer: { resolve(json: string): void; reject(error: unknown): void } | undefined;
  #latest: Promise<string> | undefined;
  #freshUntil = 0;
  /** The overview behind the cached data, and when that was built. Undefined during a build. */
  #built: { overview: Overview; at: number } | undefined;
  #idle: NodeJS.Timeout | undefined;

  constructor(
    private readonly service: Service,
    private readonly context: Context,
  ) {}

  /** The JSON of a `PageData`. */
  read(): Promise<string> {
    const start = performance.now();
    const overview = this.service.overview();
    if (this.#latest && start < this.#freshUntil && !this.#isOutdatedBy(overview))
      return this.#latest;
    clearTimeout(this.#idle);
    this.#built = undefined;
    this.#freshUntil = Number.POSITIVE_INFINITY;
    this.#latest = this.#build(overview).finally(() => {
      const now = performance.now();
      const rest = Math.max(FRESH_MS.least, Math.min(FRESH_MS.most, CACHE_FACTOR * (now - start)));
      this.#freshUntil = now + rest;
      this.#built = { overview, at: now };
      this.#idle = setTimeout(() => this.close(), IDLE_MS).unref();
    });
    return this.#latest;
  }

  /** Ends the thread. A later read starts another. */
  close(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#latest = undefined;
    this.#answer?.reject(new Unavailable('Shoal is stopping'));
  }

  /**
   * Whether to rebuild early: after a load starts or ends, a new proposal, or a large change such
   * as an undo.
   */
  #isOutdatedBy(now: Overview): boolean {
    if (!this.#built || performance.now() < this.#built.at + FRESH_MS.least) return false;
    const then = this.#built.overview;
    if (then.loading || now.loading) return then.loading !== now.loading;
    return outlineOf(then) !== outlineOf(now) || differMuch(then.totals, now.totals);
  }

  /** `before` is the overview from before the sample is drawn. */
  async #build(before: Overview): Promise<string> {
    const { service, context } = this;
    const imports = await service.sales().imports();
    const { customers, journeys, customerShare, journeyShare } = await service.sample(SAMPLE_SIZE);
    const after = service.overview();
    const overview = { ...after, loading: before.loading || after.loading };
    const snapshot: Snapshot = {
      today:
        overview.asOf === null
          ? context.settings.calendar.dayOf(Date.now())
          : dayNumber(overview.asOf),
      // If everyone was drawn, a customer who arrived since then must not make the data look like a
      // sample.
      overview: customerShare === 1 ? { ...overview, customers: customers.length } : overview,
      models: service.models().all(),
      journeys,
      journeyCount:
        journeyShare === 1
          ? journeys.length
          : (countedJourneys(overview, context) ??
            Math.round(journeys.length / (journeyShare || 1))),
      anonymous: anonymousIn(imports),
      intake: await context.metrics.intake(),
    };
    this.#worker ??= this.#start();
    const worker = this.#worker;
    const send = async (): Promise<void> => {
      for (let at = 0; at < customers.length; at += CHUNK_SIZE) {
        worker.postMessage(customers.slice(at, at + CHUNK_SIZE) satisfies PageMessage);
        await yieldToEvents();
      }
      worker.postMessage(snapshot satisfies PageMessage);
    };
    return new Promise((resolve, reject) => {
      this.#answer = { resolve, reject };
      send().catch(reject);
    });
  }

  #start(): Worker {
    const worker = new Worker(WORKER, { workerData: this.context.config });
    worker.on('message', (json: string) => this.#answer?.resolve(json));
    worker.on('error', (error) => {
      this.#worker = undefined;
      this.#answer?.reject(error);
    });
    worker.unref();
    return worker;
  }
}
