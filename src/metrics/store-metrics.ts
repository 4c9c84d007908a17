import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Counter, Gauge } from 'prom-client';
import type { Instruments } from './instruments.js';

/**
 * The size is cached, because a large store has thousands of files and /metrics may be scraped
 * often.
 */
const MEASURE_EVERY_MS = 10_000;

/**
 * Ignores errors, because LevelDB may delete a file at any moment, and a partition's folder may be
 * removed.
 */
async function sizeOf(folder: string): Promise<number> {
  let bytes = 0;
  for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
    const path = join(folder, entry.name);
    bytes += entry.isDirectory()
      ? await sizeOf(path)
      : await stat(path).then(
          ({ size }) => size,
          () => 0,
        );
  }
  return bytes;
}

export class StoreMetrics {
  readonly #size: Gauge;
  readonly #lookups: Counter;
  #measuredAt = Number.NEGATIVE_INFINITY;
  #measuring: Promise<void> | undefined;

  constructor(
    make: Instruments,
    private readonly folder: string,
  ) {
    this.#size = make.gauge('store_size_bytes', 'The size of the data folder');
    this.#lookups = make.counter(
      'cache_lookups',
      'Reads of a stored customer. The result is hit or miss',
      ['result'],
    );
    this.countLookups({ hits: 0, misses: 0 });
  }

  countLookups({ hits, misses }: { hits: number; misses: number }): void {
    this.#lookups.labels('hit').inc(hits);
    this.#lookups.labels('miss').inc(misses);
  }

  async update(): Promise<void> {
    if (performance.now() - this.#measuredAt >= MEASURE_EVERY_MS) {
      this.#measuredAt = performance.now();
      this.#measuring = sizeOf(this.folder).then((bytes) => this.#size.set(bytes));
    }
    await this.#measuring;
  }
}
