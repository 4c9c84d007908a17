import type { Counter, Gauge } from 'prom-client';
import { type AudienceStatus, sumDeliveries } from '../audiences/summary.js';
import { sumTallies } from '../audiences/tally.js';
import type { LabelCounts } from './commit-counts.js';
import { type Instruments, increment } from './instruments.js';

/** Of this instance's partitions, so sums over instances are right. */
export class AudienceMetrics {
  readonly #changes: Counter;
  readonly #requests: Counter;
  readonly #gauges: Record<
    'members' | 'measured' | 'buyers' | 'spend' | 'waiting' | 'givenUp' | 'oldest',
    Gauge
  >;

  constructor(make: Instruments) {
    const byGroup = (name: string, help: string): Gauge =>
      make.gauge(`audience_${name}`, help, ['audience', 'group']);
    const ofWebhook = (name: string, help: string): Gauge =>
      make.gauge(`webhook_${name}`, help, ['audience']);
    this.#changes = make.counter('audience_changes', 'Entries and exits that were announced', [
      'audience',
      'change',
    ]);
    this.#requests = make.counter('webhook_requests', 'Requests to webhooks', [
      'audience',
      'outcome',
    ]);
    this.#gauges = {
      members: byGroup('members', 'Members of an audience'),
      measured: byGroup('measured_customers', 'Customers whose measureDays are over'),
      buyers: byGroup('measured_buyers', 'Those of them who bought'),
      spend: byGroup('measured_spend', 'What they spent, net of refunds'),
      waiting: ofWebhook('waiting_customers', 'Customers whose changes wait for a webhook'),
      givenUp: ofWebhook('given_up_customers', 'Customers whose changes were given up on'),
      oldest: ofWebhook('oldest_wait_seconds', 'How long the oldest change has waited'),
    };
  }

  countChanges(changes: LabelCounts): void {
    increment(this.#changes, changes);
  }

  countRequests(requests: Record<string, Record<string, number>>): void {
    for (const [audience, outcomes] of Object.entries(requests))
      for (const [outcome, count] of Object.entries(outcomes))
        this.#requests.labels(audience, outcome).inc(count);
  }

  update(partitions: readonly Record<string, AudienceStatus>[]): void {
    const { members, measured, buyers, spend, waiting, givenUp, oldest } = this.#gauges;
    for (const gauge of Object.values(this.#gauges)) gauge.reset();
    for (const name of Object.keys(partitions[0] ?? {})) {
      const parts = partitions.map((each) => each[name]);
      const tally = sumTallies(parts.map((part) => part.tally));
      // Prometheus sees no increase in a counter's first sample, and would miss what it holds.
      for (const change of ['entered', 'left']) this.#changes.labels(name, change).inc(0);
      members.labels(name, 'treated').set(tally.members - tally.heldOut);
      members.labels(name, 'control').set(tally.heldOut);
      for (const group of ['treated', 'control'] as const) {
        measured.labels(name, group).set(tally[group].customers);
        buyers.labels(name, group).set(tally[group].buyers);
        spend.labels(name, group).set(tally[group].y);
      }
      if (!parts[0].delivery) continue;
      const delivery = sumDeliveries(parts.flatMap((part) => part.delivery ?? []));
      waiting.labels(name).set(delivery.waiting);
      givenUp.labels(name).set(delivery.givenUp);
      oldest.labels(name).set(delivery.oldestSeconds);
    }
  }
}
