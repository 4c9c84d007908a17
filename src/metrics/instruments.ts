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

export function increment(counter: Counter, counts: LabelCounts): void {
  for (const { values, count } of counts) counter.labels(...values).inc(count);
}

/** What prom-client keeps of a histogram without labels. */
interface Series {
  sum: number;
  count: number;
  bucketValues: Record<number, number>;
}

/** As `count` calls of `observe`. prom-client has no such call, and one for each event is dear. */
export function observeMany(histogram: Histogram, value: number, count: number): void {
  const { upperBounds, hashMap } = histogram as unknown as {
    upperBounds: number[];
    hashMap: Record<string, Series>;
  };
  const [series] = Object.values(hashMap);
  const bound = upperBounds.find((each) => value <= each);
  series.sum += value * count;
  series.count += count;
  if (bound !== undefined) series.bucketValues[bound] += count;
}
