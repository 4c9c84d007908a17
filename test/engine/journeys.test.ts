import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY, TestEngine } from '../support/engine.js';
import { FIRST_DAY } from '../support/sales.js';

const NOW = (FIRST_DAY + 200.5) * DAY;
const step = (type, itemId, day, more = {}) => ({
  type,
  customerId: 'ann',
  itemId,
  time: NOW + day * DAY,
  ...more,
});
const view = (itemId, day) => step('view', itemId, day);
/** Rules label journeys from the first event on. */
const LABELLED = {
  segmentations: {
    busy: { subject: 'journey', rules: { Busy: 'behaviorCount > 2' }, otherwise: 'Calm' },
  },
};
const BOTH = [
  ['in a log', {}],
  ['by item', LABELLED],
];

test.each(BOTH)(
  'one view writes one small page, however many journeys are kept %s',
  async (_, config) => {
    const engine = new TestEngine(config);
    await engine.send(Array.from({ length: 500 }, (_, i) => view(`item${i}`, 0)));
    await engine.send(view('item7', 0.5));
    expect(engine.writtenBytes).toBeLessThan(700);
    expect(engine.journeys('ann').item7).toMatchObject({
      views: 2,
      first: NOW,
      last: NOW + DAY / 2,
    });
  },
);

test.each(BOTH)(
  'an idle journey that is kept %s closes, and its item starts anew',
  async (_, config) => {
    const engine = new TestEngine(config);
    await engine.send(view('x', 0), view('y', 0), view('z', 20), view('x', 31));
    expect(Object.entries(engine.journeys('ann')).map(([item, { views }]) => item + views)).toEqual(
      ['x1', 'z1'],
    );
    await engine.send({ ...view('x', 200), customerId: 'bob' });
    await engine.sweep();
    expect([...engine.disk.rows.keys()].filter((key) => /^[JS].*ann/.test(key))).toEqual([]);
  },
);

test.each(BOTH)(
  'a late step joins the journeys on either side of it, kept %s, swept or not',
  async (_, config) => {
    for (const isSwept of [false, true]) {
      const engine = new TestEngine(config);
      await engine.send(view('x', 0), view('y', 1), view('x', 40));
      if (isSwept) await engine.sweep();
      expect(await engine.send(view('x', 20), view('y', 15), view('z', 9))).toEqual(
        Array(3).fill('applied'),
      );
      expect(engine.journeys('ann')).toMatchObject({
        x: { views: 3, first: NOW },
        y: { views: 2 },
      });
      // It is 31 days behind the newest event.
      expect([engine.journeys('ann').z, engine.lateSteps]).toEqual([undefined, 1]);
    }
  },
);

test('purchases alone cost no row for each item, and count in the journeys once views come', async () => {
  const engine = new TestEngine();
  const lines = Array.from({ length: 200 }, (_, i) => ({ itemId: `item${i}`, amount: 2 }));
  await engine.send({ type: 'purchase', customerId: 'ann', time: NOW, lines });
  expect(engine.written.filter((key) => key.includes('ann')).length).toBeLessThan(5);
  expect(engine.writtenBytes).toBeLessThan(200 * 22);
  await engine.settle();
  await engine.send(view('item7', 1));
  expect(engine.journeys('ann')).toMatchObject({
    item7: { views: 1, purchases: 1, spent: 20_000 },
    item8: { purchases: 1 },
  });
});

/** Each item's last run of steps with no gap of over 30 days, if it is open. Late steps are left out. */
function journeysByHand(steps) {
  let newest = 0;
  const timely = steps.filter(({ time }) => {
    newest = Math.max(newest, time);
    return time >= newest - 30 * DAY;
  });
  const journeys = {};
  for (const { itemId, time, type } of timely.toSorted((a, b) => a.time - b.time)) {
    if (!(time - journeys[itemId]?.last <= 30 * DAY))
      journeys[itemId] = { first: time, views: 0, favorites: 0, carts: 0, purchases: 0, spent: 0 };
    journeys[itemId].last = time;
    journeys[itemId][`${type}s`]++;
    if (type === 'purchase') journeys[itemId].spent += 10_000;
  }
  const open = Object.entries(journeys).filter(([, { last }]) => last >= newest - 30 * DAY);
  return { journeys: Object.fromEntries(open), lateSteps: steps.length - timely.length };
}

test('journeys go by event time, wherever sweeps fall and however they are kept', async () => {
  const any = fc.tuple(
    fc.constantFrom('view', 'favorite', 'cart', 'purchase'),
    fc.nat(24).map(String),
    fc.nat(36),
    fc.constantFrom('', '', '', 'sweep', 'switch'),
  );
  const property = fc.asyncProperty(
    fc.array(any, { minLength: 1, maxLength: 200, size: 'max' }),
    async (all) => {
      const engine = new TestEngine({}, { cacheBytes: 2 ** 20 });
      const steps = all.map(([type, item, lateness], i) =>
        step(type, item, 2 * i - lateness, { amount: 1 }),
      );
      for (const [i, [, , , next]] of all.entries()) {
        await engine.send(steps[i]);
        if (next === 'sweep') await engine.sweep();
        if (next === 'switch') engine.restart(engine.config === LABELLED ? {} : LABELLED);
      }
      expect({ journeys: engine.journeys('ann'), lateSteps: engine.lateSteps }).toEqual(
        journeysByHand(steps),
      );
    },
  );
  await fc.assert(property, { numRuns: 60 });
});

test('a journey moves from a view to a cart to a purchase', async () => {
  const engine = new TestEngine();
  const kinds = ['view', 'view view view view', 'view favorite', 'view cart', 'view cart purchase'];
  for (let i = 0; i < 50; i++)
    await engine.send(
      kinds[i % 5].split(' ').map((type) => step(type, 'x', 0, { customerId: `${i}` })),
    );
  await engine.settle();
  for (const type of ['view', 'cart', 'purchase']) await engine.send(step(type, 'x', 0));
  const moves = engine.transitions.filter(
    (each) => each.customerId === 'ann' && each.segmentation === 'journey',
  );
  expect(moves.map(({ itemId, to }) => `${itemId} ${to}`)).toEqual([
    'x Hibernating',
    'x Hesitating',
    'x Purchasing',
  ]);
});
