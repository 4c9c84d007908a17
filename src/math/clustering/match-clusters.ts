// Pairs the clusters of a new fit with those of an old one, greedily by the points they share,
// so that as few points as possible change their cluster's identity.
//
//   const oldIndexOf = matchClusters(before.labels, after.labels, k);

/**
 * For each new cluster, which of the `k` old ones it continues; -1 if none is left. `given` has an
 * entry for each new cluster: a match that is already made, or -1.
 */
export function matchClusters(
  before: Int32Array,
  after: Int32Array,
  k: number,
  given: readonly number[] = new Array(k).fill(-1),
): number[] {
  const shared = new Array<number>(given.length * k).fill(0);
  for (let i = 0; i < before.length; i++) shared[after[i] * k + before[i]]++;
  const matches = [...given];
  for (const pair of [...shared.keys()].sort((a, b) => shared[b] - shared[a])) {
    const fresh = Math.floor(pair / k);
    if (matches[fresh] < 0 && !matches.includes(pair % k)) matches[fresh] = pair % k;
  }
  return matches;
}
