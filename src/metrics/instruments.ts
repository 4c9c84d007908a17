import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { LabelCounts } from './commit-counts.js';

/** Makes Shoal's metrics in one registry, under one prefix, with Prometheus' suffixes. */
export class Instruments {
  readonly registry = new Registry();

  counter(name: string, help: string, labelNames: string[] = []): Counter {
    return new Counter(this.#options(`${name}_total`, help, labelNames));
  }

  gauge(name: string, help: string, labelNames: string[] = []): Gauge {
    return new Gauge(this.#options(name, help, labelNames));
  }

  seconds(name: string, help: string, buckets: number[]): Histogram {
    return new Histogram({ ...this.#options(`${name}_seconds`, help, []), buckets });
  }

  #options(name: string, help: string, labelNames: string[]) {
    return { name: `shoal_${name}`, help, labelNames, registers: [this.registry] };
  }
}

export function increment(counter: Counter, counts: LabelCounts, values: string[] = []): void {
  if (counts.count > 0) counter.labels(...values).inc(counts.count);
  for (const [value, each] of counts.byValue) increment(counter, each, [...values, value]);
}
