// The limit on dead letters applies to each pair of source and refusal code. So a sender's invalid
// messages cannot evict another sender's sales, or its own sales that are waiting for a currency
// rate.
import type { EvictedLetters } from '../../metrics/commit-counts.js';

/** `source` is empty for plain events. */
export const letterGroup = (code: string, source = ''): string => `${code}/${source}`;

export function evictedLetters(byGroup: ReadonlyMap<string, number>): EvictedLetters[] {
  return [...byGroup].map(([group, count]) => {
    const slash = group.indexOf('/');
    return { code: group.slice(0, slash), source: group.slice(slash + 1), count };
  });
}
