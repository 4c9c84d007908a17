import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByNames, interned } from '../../src/base/by-names.js';

test('names of one length, however many, each get their own value', () => {
  const name = fc.stringMatching(/^[a-e]{2}$/);
  const key = fc.tuple(name, fc.option(name), fc.option(name), fc.integer({ min: -1, max: 1 }));
  const cache = new ByNames((...names) => names);
  for (const each of fc.sample(key, 5_000)) expect(cache.get(...each)).toEqual(each);
});

test('a value is made once for names that keep coming', () => {
  const cache = new ByNames(() => ({}));
  expect(cache.get('rfm', 'Lost')).toBe(cache.get('rfm', ['Lo', 'st'].join('')));
  expect(cache.get('rfm', null)).not.toBe(cache.get('rfm', ''));
});

test.each(['', '7', '07', '__proto__', 'At risk'])('the name "%s" is interned as it is', (name) => {
  expect(interned(name)).toBe(name);
});
