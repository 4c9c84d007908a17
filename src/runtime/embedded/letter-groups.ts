// Dead letters are limited for each source and refusal code, so that one sender's invalid messages
// cannot evict another's sales, nor its own sales that wait for a currency rate.
import type { EvictedLetters } from '../../metrics/commit-counts.js';

/** Shoal's own events have no source. */
export const letterGroup = (code: string, source = ''): string => `${code}/${source}`;

export function evictedLetters(byGroup: ReadonlyMap<string, number>): EvictedLetters[] {
  return [...byGroup].map(([group, count]) => {
    const slash = group.indexOf('/');
    return { code: group.slice(0, slash), source: group.slice(slash + 1), count };
  });
}
