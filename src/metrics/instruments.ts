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

export function increment(counter: Counter, counts: LabelCounts, above: string[] = []): void {
  for (const [value, under] of counts) {
    if (typeof under === 'number') counter.labels(...above, value).inc(under);
    else increment(counter, under, [...above, value]);
  }
}
