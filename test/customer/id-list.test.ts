import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IdListing } from '../../src/state/id-list.js';

test('a list of ids behaves as a map, even where one id lies inside another', () => {
  const listing = new IdListing(3);
  const ids = ['a', 'aa', 'ab', '\x01', '\0\0\0a', '😀', 'a'.repeat(257)];
  const number = fc.oneof(fc.nat(200), fc.nat(6e6));
  const step = fc.tuple(fc.constantFrom('set', 'set', 'above'), fc.constantFrom(...ids), number);
  const property = fc.property(fc.array(step, { maxLength: 30, size: 'max' }), (steps) => {
    let [list, map] = ['', new Map()];
    for (const [action, id, n] of steps) {
      list =
        action === 'set' ? listing.add(listing.remove(list, id), id, n) : listing.above(list, n);
      map = action === 'set' ? map.set(id, n) : new Map([...map].filter(([, held]) => held > n));
      // As it is stored.
      list = Buffer.from(list).toString();
      expect(ids.map((each) => listing.get(list, each))).toEqual(ids.map((each) => map.get(each)));
      expect(listing.size(list)).toBe(map.size);
    }
  });
  fc.assert(property);
});
