// One suite for every runtime. test/kafka/runtimes.test.ts runs it on a broker.
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { openShoal } from '../../src/index.js';
import {
  anyShop,
  IDS,
  inBatches,
  outcomeOf,
  outcomeOfFile,
  outcomeOfPartition,
} from '../support/any-shop.js';
import { tempFolder } from '../support/shoal.js';

async function expectOfEmbedded(events, config, sizes, expected) {
  const shoal = await openShoal({ data: tempFolder(), config });
  try {
    const reasons = [];
    for (const batch of inBatches(events, sizes))
      reasons.push(...(await shoal.send(batch)).rejected.map(({ reason }) => reason));
    await vi.waitFor(async () => {
      const records = await Promise.all(IDS.map((id) => shoal.customer(id)));
      expect(outcomeOf((await shoal.segments()).asOf, records, reasons)).toEqual(expected);
    }, 20_000);
  } finally {
    await shoal.close();
  }
}

test('a file, the embedded service and a bare partition agree, in any order and batching', async () => {
  const property = fc.asyncProperty(anyShop, async ({ config, orders, sizes }) => {
    const expected = await outcomeOfFile(orders[0], config);
    const cramped = { memoryBytes: 1_000, rowsAtOnce: 2 };
    expect(await outcomeOfFile(orders[2], config, cramped)).toEqual(expected);
    expect(await outcomeOfPartition(orders[1], config, sizes)).toEqual(expected);
    await expectOfEmbedded(orders[2], config, sizes, expected);
  });
  await fc.assert(property, { numRuns: 12, endOnFailure: true });
});
