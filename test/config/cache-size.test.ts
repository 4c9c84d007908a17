import { totalmem } from 'node:os';
import { expect, test } from 'vitest';
import { cacheBytesOf } from '../../src/config/cache-size.js';
import { configSchema } from '../../src/config/schema.js';

test('rows may take a quarter of the memory, unless the config says how much', () => {
  const [usual, own] = [{}, { store: { cacheMegabytes: 3 } }].map((each) =>
    configSchema.parse(each),
  );
  expect(cacheBytesOf(usual, 2 ** 30)).toBe(2 ** 28);
  expect(cacheBytesOf(own, 2 ** 30)).toBe(3 * 2 ** 20);
  expect(cacheBytesOf(usual)).toBeGreaterThan(2 ** 20);
  expect(cacheBytesOf(usual)).toBeLessThanOrEqual(totalmem() / 4);
});
