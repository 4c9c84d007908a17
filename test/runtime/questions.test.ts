import { expect, test } from 'vitest';
import { answer } from '../../src/runtime/answer.js';
import { membersOf } from '../../src/runtime/members.js';
import { sampleOf } from '../../src/runtime/sample.js';
import { idsOf, NOON, TIERS } from '../support/api.js';
import { TestEngine } from '../support/engine.js';
import { purchase } from '../support/sales.js';

async function partitionsOf(sales, count, homeOf) {
  const engines = Array.from({ length: count }, () => new TestEngine(TIERS));
  for (const [index, engine] of engines.entries()) {
    await engine.send(sales.filter((_, i) => homeOf(i) === index));
  }
  const ask = (index, question) => answer(question, engines[index].partition, engines[index].state);
  return { count, ask };
}

const sales = Array.from({ length: 4_000 }, (_, i) =>
  purchase(`c${i}`, NOON, 10, { itemId: 'hat' }),
);

test('a sample is the same however customers are spread, and knows its share', async () => {
  const one = await sampleOf(await partitionsOf(sales, 1, () => 0), 800);
  expect([one.customers.length, one.journeys.length]).toEqual([800, 800]);
  // Within four standard errors of 800 in 4,000.
  expect(Math.abs(one.customerShare / 0.2 - 1)).toBeLessThan(4 / Math.sqrt(800));
  const even = await sampleOf(await partitionsOf(sales, 6, (i) => i % 6), 800);
  expect(even.customers).toEqual(one.customers);
  expect(even.journeys).toEqual(one.journeys);

  // A partition of nine tenths gives fewer rows than were wanted, not a sample that slights it.
  const skewed = await sampleOf(await partitionsOf(sales, 3, (i) => (i % 10 ? 0 : 1)), 800);
  expect(skewed.customers.length).toBeGreaterThan(800 / 3);
  expect(skewed.customers).toEqual(one.customers.slice(0, skewed.customers.length));
});

test('a sample with room for everyone is everyone', async () => {
  const partitions = await partitionsOf(sales.slice(0, 90), 4, (i) => i % 3);
  const { customers, customerShare, journeyShare } = await sampleOf(partitions, 100);
  expect([customers.length, customerShare, journeyShare]).toEqual([90, 1, 1]);
});

test('pages run on across partitions, empty ones too', async () => {
  const partitions = await partitionsOf(sales.slice(0, 90), 5, (i) => [0, 2, 3][i % 3]);
  for (const limit of [1, 7, 30, 90]) {
    const members = [];
    for (let cursor; cursor !== null; ) {
      const page = await membersOf(partitions, { subject: 'customer', limit, cursor });
      expect(page.members.length).toBe(Math.min(limit, 90 - members.length));
      members.push(...page.members);
      cursor = page.next;
    }
    expect(idsOf(members)).toEqual(idsOf(sales.slice(0, 90)));
  }
});
