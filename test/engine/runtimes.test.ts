// One suite for every runtime. test/kafka/runtimes.test.ts runs it on a broker.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDay } from '../../src/events/calendar.js';
import { parseEvent } from '../../src/events/parse-event.js';
import { Refusal } from '../../src/events/refusal.js';
import { anyShop, IDS, inBatches, outcomeOf } from '../support/any-shop.js';
import { TestEngine } from '../support/engine.js';

/** With too little memory for its rows, and with sweeps and restarts between batches. */
async function outcomeOfPartition(events, config, sizes) {
  const engine = new TestEngine(config, { cacheBytes: 2_000 });
  const reasons = [];
  for (const [i, batch] of inBatches(events, sizes).entries()) {
    const parsed = batch.map((each) => parseEvent(each, engine.settings.calendar));
    const outcomes = await engine.apply(parsed.filter((each) => !(each instanceof Refusal)));
    reasons.push(...[...parsed, ...outcomes].flatMap((each) => each.reason ?? []));
    if (sizes[i % 5] % 2 === 0) await engine.sweep();
    if (sizes[i % 5] % 3 === 0) engine.restart();
  }
  await engine.sweep();
  const today = formatDay(engine.partition.now(engine.wallTime).day);
  return outcomeOf(
    today,
    IDS.map((id) => engine.record(id)),
    reasons,
  );
}

test('neither order, batching, sweeps nor restarts change what a partition comes to', async () => {
  const property = fc.asyncProperty(anyShop, async ({ config, orders, sizes }) => {
    const whole = await outcomeOfPartition(orders[0], config, [1_001, 1, 1, 1, 1]);
    expect(await outcomeOfPartition(orders[1], config, sizes)).toEqual(whole);
  });
  await fc.assert(property, { numRuns: 100 });
});
