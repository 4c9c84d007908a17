export interface Member {
  id: string;
  /** The partitions currently assigned to the member. */
  owned: number[];
  /** The partitions whose state the member has on its local disk. */
  stored: number[];
}

/**
 * Assigns the partitions evenly, and moves as few as possible. A member first keeps what it owns,
 * then gets partitions that it has on disk, and only then those that need a full restore.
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
  // A member over its quota first gives up the partitions that a rejoining member has on disk.
  const owned = (member: Member): number[] =>
    member.owned.toSorted(
      (a, b) => Number(storedByNewcomer.has(a)) - Number(storedByNewcomer.has(b)),
    );
  for (const preferencesOf of [owned, (member: Member) => member.stored, () => [...free]]) {
    for (const { member, quota, given } of shares) {
      for (const partition of preferencesOf(member)) {
        if (given.length < quota && free.delete(partition)) given.push(partition);
      }
    }
  }
  return new Map(shares.map(({ member, given }) => [member.id, given.sort((a, b) => a - b)]));
}
