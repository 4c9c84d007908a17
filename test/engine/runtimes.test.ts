import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyShop, outcomeOfPartition } from '../support/any-shop.js';

test('neither order, batching, sweeps nor restarts change what a partition comes to', async () => {
  const property = fc.asyncProperty(anyShop, async ({ config, orders, sizes }) => {
    const whole = await outcomeOfPartition(orders[0], config, [1_001, 1, 1, 1, 1]);
    expect(await outcomeOfPartition(orders[1], config, sizes)).toEqual(whole);
  });
  await fc.assert(property, { numRuns: 100 });
});
