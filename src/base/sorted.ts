/** The index of the first entry whose `field` is not below `key`. */
function lowerBound<T, F extends keyof T>(entries: T[], field: F, key: T[F]): number {
  let low = 0;
  let high = entries.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (entries[middle][field] < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function find<T, F extends keyof T>(entries: T[], field: F, key: T[F]): T | undefined {
  const entry = entries[lowerBound(entries, field, key)];
  return entry?.[field] === key ? entry : undefined;
}

/** Finds an entry in an array sorted by `field`, inserting it if it is not there. */
export function findOrInsert<T, F extends keyof T>(
  entries: T[],
  field: F,
  key: T[F],
  create: (key: T[F]) => T,
): T {
  const index = lowerBound(entries, field, key);
  if (index === entries.length) entries.push(create(key));
  else if (entries[index][field] !== key) entries.splice(index, 0, create(key));
  return entries[index];
}
