import type { Counter, Gauge } from 'prom-client';
import { resultOf } from '../audiences/results/result-of.js';
import type { AudienceStatus } from '../audiences/summary.js';
import { measurementIn, sumCounts } from '../audiences/tally.js';
import type { LabelCounts } from './commit-counts.js';
import { type Instruments, increment } from './instruments.js';

const KEPT_OUT = ['skipped', 'optedOut', 'coolingDown', 'capped', 'pending'] as const;

/** These cover only this instance's partitions, so they can be summed over instances. */
export class AudienceMetrics {
  readonly #changes: Counter;
  readonly #gauges: Record<'members' | 'keptOut' | 'measured' | 'buyers' | 'spend', Gauge>;

  constructor(make: Instruments) {
    const byGroup = (name: string, help: string): Gauge =>
      make.gauge(`audience_${name}`, help, ['audience', 'group']);
    this.#changes = make.counter(
      'audience_changes',
      'Announced changes of membership. The change is entered or left',
      ['audience', 'change'],
    );
    this.#gauges = {
      members: byGroup(
        'members',
        'Members of an audience at the last sweep. The group is treated or control',
      ),
      keptOut: make.gauge(
        'audience_kept_out_customers',
        'Customers who match an audience but are skipped, optedOut, coolingDown, capped or pending',
        ['audience', 'reason'],
      ),
      measured: byGroup('measured_customers', 'Customers whose measurement has ended'),
      buyers: byGroup('measured_buyers', 'Measured customers who bought'),
      spend: byGroup('measured_spend', 'Spend of the measured customers, net of refunds'),
    };
  }

  countChanges(changes: LabelCounts): void {
    increment(this.#changes, changes);
  }

  update(partitions: readonly Record<string, AudienceStatus>[]): void {
    const { members, keptOut, measured, buyers, spend } = this.#gauges;
    for (const gauge of Object.values(this.#gauges)) gauge.reset();
    for (const name of new Set(partitions.flatMap(Object.keys))) {
      const parts = partitions.flatMap((each) => each[name] ?? []);
      const tallies = parts.map((part) => part.tally);
      const counts = sumCounts(tallies);
      // Start each series at 0, because Prometheus cannot see an increase in a counter's first
      // sample.
      for (const change of ['entered', 'left']) this.#changes.labels(name, change).inc(0);
      members.labels(name, 'treated').set(counts.members - counts.heldOut);
      members.labels(name, 'control').set(counts.heldOut);
      for (const reason of KEPT_OUT) keptOut.labels(name, reason).set(counts[reason]);
      const design = parts[0].designs.at(-1);
      const context = { margin: undefined, today: parts[0].today, isOpen: true };
      const result =
        design && resultOf(measurementIn(tallies, design.measurement), design, context);
      for (const group of ['treated', 'control'] as const) {
        measured.labels(name, group).set(result?.[group].customers ?? 0);
        buyers.labels(name, group).set(result?.[group].buyers ?? 0);
        spend.labels(name, group).set(result?.[group].spend ?? 0);
      }
    }
  }
}
