export interface Member {
  id: string;
  /** The partitions that it is working on. */
  owned: number[];
  /** The partitions of which its disk holds a copy. */
  stored: number[];
}

/**
 * Shares the partitions out evenly, and moves as few as it can: a member keeps what it owns, then
 * gets what it has on disk, and only then what it would have to restore from the start.
 */
export function assignSticky(
  members: readonly Member[],
  partitions: number,
): Map<string, number[]> {
  const free = new Set(Array(partitions).keys());
  const shares = members
    .toSorted((a, b) => b.owned.length - a.owned.length || (a.id < b.id ? -1 : 1))
    .map((member, rank) => ({
      member,
      quota: Math.floor(partitions / members.length) + (rank < partitions % members.length ? 1 : 0),
      given: [] as number[],
    }));
  const storedByNewcomer = new Set(
    members.flatMap(({ owned, stored }) => (owned.length === 0 ? stored : [])),
  );
  // One that must give some up gives those that a returning member still has on its disk.
  const owned = (member: Member): number[] =>
    member.owned.toSorted(
      (a, b) => Number(storedByNewcomer.has(a)) - Number(storedByNewcomer.has(b)),
    );
  for (const wishesOf of [owned, (member: Member) => member.stored, () => [...free]]) {
    for (const { member, quota, given } of shares) {
      for (const partition of wishesOf(member)) {
        if (given.length < quota && free.delete(partition)) given.push(partition);
      }
    }
  }
  return new Map(shares.map(({ member, given }) => [member.id, given.sort((a, b) => a - b)]));
}
