import { hashText } from '../base/hashing.js';
import type { Customer } from '../customers/customer.js';
import type { Journey } from '../customers/journeys/journey.js';
import type { Head, Partitions } from './question.js';

const HASHES = 2 ** 32;

/** The customers with the smallest id hashes, so that the sample is stable from call to call. */
export interface StateSample {
  customers: Customer[];
  /** Open journeys. Those of one customer come together. */
  journeys: Journey[];
  /** An estimate of the share of all rows that were drawn; exactly 1 when all were. */
  customerShare: number;
  journeyShare: number;
}

/**
 * Merges the partitions' samples. Only rows below the lowest hash at which any partition stopped
 * are kept, because above it the sample is incomplete.
 */
function merge<Value>(
  heads: Head<Value>[],
  customerOf: (row: Value) => string,
  limit: number,
): { rows: Value[]; share: number } {
  const hashOf = (row: Value): number => hashText(customerOf(row));
  const ends = heads.map(({ rows, isWhole }) => (isWhole ? HASHES : hashOf(rows[rows.length - 1])));
  const horizon = Math.min(...ends);
  const seen = heads
    .flatMap(({ rows }) => rows.map((row) => ({ row, hash: hashOf(row) })))
    .filter(({ hash }) => hash <= horizon)
    .sort((a, b) => a.hash - b.hash);
  const rows = seen.slice(0, limit).map(({ row }) => row);
  const kept = seen.length > limit ? limit / seen.length : 1;
  return { rows, share: (kept * horizon) / HASHES };
}

/** At most `limit` rows of each kind. */
export async function sampleOf(partitions: Partitions, limit: number): Promise<StateSample> {
  // Partitions differ in size by chance, so ask each for four standard deviations more than its
  // share.
  const even = limit / partitions.count;
  const question = { about: 'sample', limit: Math.ceil(even + 4 * Math.sqrt(even)) + 8 } as const;
  const answers = await Promise.all(
    Array.from({ length: partitions.count }, (_, index) => partitions.ask(index, question)),
  );
  const customers = merge(
    answers.map((each) => each.customers),
    ({ id }) => id,
    limit,
  );
  const journeys = merge(
    answers.map((each) => each.journeys),
    ({ customerId }) => customerId,
    limit,
  );
  return {
    customers: customers.rows,
    journeys: journeys.rows,
    customerShare: customers.share,
    journeyShare: journeys.share,
  };
}
