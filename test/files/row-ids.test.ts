import { expect, test } from 'vitest';
import { rowIds } from '../../src/import/row-ids.js';

const idsOf = (...rows) => rows.map(rowIds());

test('identical rows get different ids, and a file that has grown keeps its old ones', () => {
  expect(new Set(idsOf('a', 'a', 'a')).size).toBe(3);
  expect(idsOf('a', 'b', 'c').slice(0, 2)).toEqual(idsOf('a', 'b'));
});

test('the same row in the same place of another file gets another id', () => {
  expect(idsOf('a', 'same')[1]).not.toBe(idsOf('b', 'same')[1]);
});
