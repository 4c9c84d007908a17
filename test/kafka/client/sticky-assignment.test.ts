import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assignSticky } from '../../../src/kafka/sticky-assignment.js';

test('each partition has one owner, shares are even, and a newcomer takes only its share', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 30 }),
      fc.integer({ min: 1, max: 8 }),
      (partitions, count) => {
        let members = [];
        for (let n = 1; n <= count; n++) {
          const before = [...members, { id: `m${(n * 7) % 10}`, owned: [], stored: [] }];
          const given = assignSticky(before, partitions);
          members = before.map(({ id }) => ({ id, owned: given.get(id), stored: [] }));
          const sizes = members.map(({ owned }) => owned.length);
          expect(members.flatMap(({ owned }) => owned).sort((a, b) => a - b)).toEqual([
            ...Array(partitions).keys(),
          ]);
          expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
          const moved = before.flatMap(({ id, owned }) =>
            owned.filter((each) => !given.get(id).includes(each)),
          );
          expect(moved).toHaveLength(n === 1 ? 0 : Math.floor(partitions / n));
        }
      },
    ),
  );
});

test('a member that comes back gets what its disk still holds', () => {
  const given = assignSticky(
    [
      { id: 'a', owned: [0, 1, 2, 3], stored: [] },
      { id: 'b', owned: [], stored: [0, 2] },
    ],
    4,
  );
  expect(Object.fromEntries(given)).toEqual({ a: [1, 3], b: [0, 2] });
});

test('a partition that two claim goes to one', () => {
  const given = assignSticky(
    [
      { id: 'a', owned: [0, 1], stored: [] },
      { id: 'b', owned: [1], stored: [] },
    ],
    2,
  );
  expect(Object.fromEntries(given)).toEqual({ a: [0], b: [1] });
});
