import { expect, test } from 'vitest';
import { DAY, LARGE_CACHE, TestEngine } from '../support/engine.js';
import { purchase } from '../support/sales.js';

test('after a million events, one more costs a customer a few small rows', async () => {
  const engine = new TestEngine({}, { cacheBytes: LARGE_CACHE });
  const lines = [{ quantity: 10_000, amount: 25_000, promotion: false }];
  const sale = (i) => ({
    id: `e${i}`,
    customerId: 'walk-in',
    type: 'purchase',
    time: 1.7e12 + i * 1e4,
    orderId: `${i >> 1}`,
    lines,
  });
  for (let from = 0; from < 1e6; from += 10_000)
    await engine.apply(Array.from({ length: 10_000 }, (_, i) => sale(from + i)));
  expect(await engine.apply([sale(7), sale(1e6)])).toEqual(['duplicate', 'applied']);
  // The hot row, the counters, and for the order and the id a page each, which may split.
  expect(engine.written.length).toBeLessThanOrEqual(8);
  expect(engine.writtenBytes).toBeLessThan(2_500);
  expect(engine.record('walk-in').features).toMatchObject({
    frequency: 500_001,
    monetary: 2_500_002.5,
  });
});

test("an event of a ten-year daily customer writes at most half as much again as a one-year one's", async () => {
  const bytesAfter = async (years) => {
    const engine = new TestEngine({}, { cacheBytes: LARGE_CACHE });
    let bytes = 0;
    for (let day = 0; day < 365 * years + 128; day++) {
      engine.wallTime += DAY;
      await engine.send(
        purchase('ann', engine.wallTime, 12.5, { id: `e${day}`, orderId: `o${day}` }),
      );
      if (day >= 365 * years) bytes += engine.writtenBytes;
    }
    expect(engine.record('ann').features.frequency).toBe(365 * years + 128);
    return bytes;
  };
  expect((await bytesAfter(10)) / (await bytesAfter(1))).toBeLessThan(1.5);
});
