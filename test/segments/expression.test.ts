import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load-config.js';
import { Expression } from '../../src/models/definitions/expression.js';
import { tempFile } from '../support/shoal.js';

const VALUES = new Map(
  Object.entries({ age: 30, city: 'Oslo', vip: true, code: '7', 'first day': '1970-01-11' }),
);

test.each([
  ['age * 2 + 1', 61],
  ['if city == "Oslo" then 1 else 2', 1],
  ['city in ("Bergen", "Oslo") and not (age > 30)', true],
  ['code == 7', true],
  ["day('first day')", 10],
  ['vip or unknown', true],
  ['not unknown', true],
  ['unknown > 1 or unknown <= 1', false],
  ['coalesce(unknown, age)', 30],
  ['has(unknown)', false],
  ['unknown + 1', undefined],
  ['age / 0', undefined],
  ['constructor', undefined],
  ['__proto__', undefined],
])('%s is %s', (text, value) => {
  expect(new Expression(text).value((name) => VALUES.get(name))).toBe(value);
});

test.each([
  [
    'own:\n    rules: {Big: monetry > 5}',
    /:3: .*monetry is not a variable; did you mean monetary\?/,
  ],
  ['own:\n    rules: {Big: monetary = 5}', /:3: .*not a valid expression.*Compare with ==/],
  ['own:\n    rules: {Big: require("fs")}', /:3: .*require\(\) is not one of/],
  ['rfm:\n    scael: none', /:3: .*did you mean scale\?/],
  ['rfm:\n    k: 4\n    names: [A, B]', /:4: .*has 2 names, and k is 4/],
  ['personna: {k: 3}', /:2: .*unless you meant the built-in persona/],
])('a mistake in a segmentation names its line and the remedy: %j', async (yaml, message) => {
  const file = tempFile('shoal.yaml', `segmentations:\n  ${yaml}`);
  await expect(loadConfig(file, [])).rejects.toThrow(message);
});
