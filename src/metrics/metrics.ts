import { createRequire } from 'node:module';
import { collectDefaultMetrics } from 'prom-client';
import type { Attempts, DestinationStatus } from '../audiences/outbox/delivery.js';
import type { AudienceStatus } from '../audiences/summary.js';
import { OUTCOMES } from '../engine/admission.js';
import type { Overview } from '../engine/overview.js';
import { EVENT_TYPES } from '../events/event.js';
import { REFUSAL_CODES } from '../events/refusal.js';
import type { Model } from '../models/model.js';
import type { Intake } from '../report/page-data.js';
import { AudienceMetrics } from './audience-metrics.js';
import type { CommitCounts } from './commit-counts.js';
import { DeliveryMetrics } from './delivery-metrics.js';
import { ExpenseMetrics } from './expense-metrics.js';
import { Instruments, increment } from './instruments.js';
import { ModelMetrics } from './model-metrics.js';
import { OverloadMetrics } from './overload-metrics.js';
import { PartitionMetrics } from './partition-metrics.js';
import { SegmentMetrics } from './segment-metrics.js';
import { SourceMetrics } from './source-metrics.js';
import { SpendMetrics } from './spend-metrics.js';
import { StoreMetrics } from './store-metrics.js';

/** What this instance holds. Each customer is on one instance, so sums over instances are right. */
export interface Holdings
  extends Pick<Overview, 'customers' | 'loading' | 'gap' | 'segmentations'> {
  models: Model[];
}

const SHORT_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];

/**
 * Counters are incremented only after a commit, so that work which is retried is not counted twice.
 */
export class Metrics {
  readonly #make = new Instruments();
  readonly partitions = new PartitionMetrics(this.#make);
  readonly models = new ModelMetrics(this.#make);
  readonly sources = new SourceMetrics(this.#make);
  readonly overload = new OverloadMetrics(this.#make);
  readonly store: StoreMetrics;
  readonly #segments = new SegmentMetrics(this.#make);
  readonly #audiences = new AudienceMetrics(this.#make);
  readonly #deliveries = new DeliveryMetrics(this.#make);
  readonly #spend = new SpendMetrics(this.#make.registry);
  readonly #expense = new ExpenseMetrics(this.#make.registry);
  readonly #events = this.#make.counter(
    'events',
    'Events read. The outcome is applied, anonymous, filtered, duplicate or erased',
    ['type', 'outcome'],
  );
  readonly #forwarded = this.#make.counter(
    'forwarded_events',
    "Events forwarded to their customer's partition",
  );
  readonly #deadLetters = this.#make.counter('dead_letters', 'Events refused, by refusal code', [
    'reason',
  ]);
  readonly #evictedLetters = this.#make.counter(
    'evicted_dead_letters',
    'Dead letters deleted to make room for newer ones, without Kafka',
    ['source', 'reason'],
  );
  readonly #lateSteps = this.#make.counter(
    'late_journey_steps',
    'Events that arrived too late to join a journey',
  );
  readonly #ignoredOrders = this.#make.counter(
    'orders_ignored',
    'Order events that were ignored because purchase events use the same order id',
  );
  readonly #sales = this.#make.counter(
    'sales',
    'Orders of known customers. The change is added, or removed as by a cancellation',
    ['change'],
  );
  readonly #customers = this.#make.gauge('customers', 'Customers stored on this instance');
  readonly #loading = this.#make.gauge('loading', '1 while a load of history is in progress');
  readonly #gap = this.#make.gauge(
    'sales_gap',
    '1 while time is stopped because sales are missing',
  );
  readonly #ready = this.#make.gauge('ready', '1 if /readyz answers 200');
  readonly #commits = this.#make.seconds(
    'commit_duration',
    'Time to make one commit durable',
    SHORT_SECONDS,
  );
  readonly #latency = this.#make.seconds(
    'event_latency',
    "Time from an event's arrival in this process to its commit, without its wait in Kafka",
    [...SHORT_SECONDS, 60],
  );

  readonly contentType = this.#make.registry.contentType;

  constructor(dataFolder: string) {
    this.store = new StoreMetrics(this.#make, dataFolder);
    // Start each series at 0, because Prometheus cannot see an increase in a counter's first
    // sample.
    for (const code of REFUSAL_CODES) this.#deadLetters.labels(code).inc(0);
    for (const type of ['purchase', 'order'])
      for (const outcome of ['applied', 'anonymous']) this.#events.labels(type, outcome).inc(0);
    for (const change of ['added', 'removed']) this.#sales.labels(change).inc(0);
    const { version } = createRequire(import.meta.url)('../../package.json');
    this.#make
      .gauge('build_info', 'Always 1. The label gives the version of Shoal', ['version'])
      .labels(version)
      .set(1);
  }

  /**
   * Adds Node's process metrics. They are optional because they describe the whole process, and
   * install observers that cannot be removed.
   */
  withProcessMetrics(): this {
    const { registry } = this.#make;
    collectDefaultMetrics({ register: registry });
    // These gauges are named like counters, against Prometheus' rules. Each also exists without the
    // suffix.
    for (const kind of ['handles', 'requests', 'resources']) {
      registry.removeSingleMetric(`nodejs_active_${kind}_total`);
    }
    return this;
  }

  /** Each metric's name, type, help text and labels, for the manual. */
  definitions(): object[] {
    return this.#make.registry.getMetricsAsArray();
  }

  countCommit(partition: number, counts: CommitCounts): void {
    const [start, end] = counts.span;
    this.partitions.statusOf(partition).committedAt = Date.now();
    this.#commits.observe((end - start) / 1000);
    for (const [i, events] of counts.events.entries()) {
      const outcome = OUTCOMES[Math.floor(i / EVENT_TYPES.length)];
      if (events > 0) this.#events.labels(EVENT_TYPES[i % EVENT_TYPES.length], outcome).inc(events);
    }
    increment(this.#deadLetters, counts.refusals);
    for (const { source, code, count } of counts.evictedLetters)
      this.#evictedLetters.labels(source, code).inc(count);
    for (const [source, messages] of counts.sources) this.sources.count(source, messages);
    this.#forwarded.inc(counts.forwarded);
    this.#lateSteps.inc(counts.lateSteps);
    this.#ignoredOrders.inc(counts.ignoredOrders);
    for (const [change, sales] of Object.entries(counts.sales))
      if (sales > 0) this.#sales.labels(change).inc(sales);
    this.#expense.count(counts.expenses);
    this.#segments.count(counts.transitions);
    this.#audiences.countChanges(counts.audienceChanges);
    this.store.countLookups(counts.lookups);
    for (const [arrivedAt, events] of counts.arrivals)
      for (let i = 0; i < events; i++) this.#latency.observe(Math.max(0, end - arrivedAt) / 1000);
  }

  noteAudiences(partition: number, statuses: Record<string, AudienceStatus>): void {
    this.partitions.statusOf(partition).audiences = statuses;
  }

  noteDeliveries(
    partition: number,
    statuses: Record<string, DestinationStatus>,
    attempts: Record<string, Attempts>,
  ): void {
    this.partitions.statusOf(partition).destinations = statuses;
    this.#deliveries.countAttempts(attempts);
  }

  /** Counts a dead letter that did not pass through a partition. */
  countDeadLetter(code: string): void {
    this.#deadLetters.labels(code).inc();
  }

  /** The outcomes of the events since this instance started, for the page. */
  async intake(): Promise<Intake> {
    const refused = (await this.#deadLetters.get()).values.filter(({ value }) => value > 0);
    const outcomes = { accepted: 0, anonymous: 0, filtered: 0, rejected: 0 };
    for (const { labels, value } of (await this.#events.get()).values) {
      if (labels.outcome === 'applied') outcomes.accepted += value;
      else outcomes[labels.outcome === 'anonymous' ? 'anonymous' : 'filtered'] += value;
    }
    for (const { value } of refused) outcomes.rejected += value;
    const rejections = refused.map((each) => ({
      count: each.value,
      example: `${each.labels.reason}`,
    }));
    return { outcomes, rejections };
  }

  async render(
    { customers, loading, gap, segmentations, models }: Holdings,
    isReady: boolean,
  ): Promise<string> {
    await this.store.update();
    await this.#segments.update(segmentations);
    this.#ready.set(Number(isReady));
    this.#customers.set(customers);
    this.#loading.set(loading ? 1 : 0);
    this.#gap.set(gap ? 1 : 0);
    this.partitions.update();
    this.models.update(models, segmentations);
    this.#audiences.update(this.partitions.audiences);
    this.#deliveries.update(this.partitions.destinations);
    this.#spend.update(models);
    return this.#make.registry.metrics();
  }
}
