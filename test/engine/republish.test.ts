import { expect, test } from 'vitest';
import { DAY, TestEngine } from '../support/engine.js';
import { only } from '../support/examples.js';
import { shopEvents } from '../support/sales.js';

const DAILY = { segmentations: only({ rfm: {}, scores: {} }), expense: false };
const CHANGED = { ...DAILY, sweep: { republish: 'changed' } };
const events = shopEvents(100);
const dayAfter = (days) => ({ type: 'view', time: events.at(-1).time + days * DAY });

async function loaded(config) {
  const engine = new TestEngine(config);
  await engine.send(events);
  await engine.settle();
  return engine;
}

/** Returns how many records went out. */
async function passDay(engine, day) {
  const before = new Map(engine.published);
  engine.closeUntil(dayAfter(day).time);
  await engine.send(dayAfter(day));
  await engine.settle({ quiet: false });
  return [...engine.published].filter(([id, record]) => record !== before.get(id)).length;
}

test("records that wait for a change are far fewer, and never stray from today's", async () => {
  const [daily, sparing] = [await loaded(DAILY), await loaded(CHANGED)];
  const sent = { daily: 0, sparing: 0 };
  for (let day = 1; day <= 12; day++) {
    if (day === 6) sparing.restart();
    sent.daily += await passDay(daily, day);
    sent.sparing += await passDay(sparing, day);
    for (const [id, last] of sparing.published) {
      const { segments, scores, predictions } = sparing.record(id);
      expect([last.segments, last.scores]).toEqual([segments, scores]);
      if (!predictions.spend) continue;
      const { spend, buyProbability } = last.predictions;
      expect(Math.abs(predictions.buyProbability - buyProbability)).toBeLessThan(0.0211);
      expect(Math.abs(predictions.spend.amount - spend.amount)).toBeLessThan(
        0.1 * spend.amount + 0.011,
      );
    }
  }
  expect(sent.daily).toBe(12 * daily.published.size);
  expect(sent.sparing).toBeGreaterThan(0);
  expect(sent.sparing).toBeLessThan(sent.daily / 3);
});

test('back on daily records, everyone is brought up to date at once', async () => {
  const engine = await loaded(CHANGED);
  await passDay(engine, 1);
  engine.restart(DAILY);
  await engine.settle({ quiet: false });
  for (const [id, last] of engine.published) {
    expect(last.asOf).toBe(engine.record(id).asOf);
    expect(engine.customer(id).published).toBeNull();
  }
});

test("a view's id may be forgotten sooner than a sale's", async () => {
  const engine = new TestEngine({ events: { rememberBrowsingIdsDays: 0.05 } });
  const both = ['view', 'purchase'].map((type) => ({ id: type, type, customerId: 'a', time: DAY }));
  await engine.send(both);
  engine.wallTime += 0.04 * DAY;
  expect(await engine.send(both)).toEqual(['duplicate', 'duplicate']);
  engine.wallTime += 6 * DAY;
  await engine.settle();
  expect(await engine.send(both)).toEqual(['applied', 'duplicate']);
});
