import { expect, test } from 'vitest';
import { DAY, TestEngine } from '../support/engine.js';
import { FIRST_DAY, purchase, shopEvents } from '../support/sales.js';
import { brokenChains } from '../support/verifier.js';

const NOW = (FIRST_DAY + 200.5) * DAY;
const history = shopEvents(200);

async function trainedEngine(config = {}) {
  const engine = new TestEngine(config);
  await engine.send(history);
  await engine.settle();
  return engine;
}

const weekly = (id) =>
  Array.from({ length: 25 }, (_, week) => purchase(id, NOW - week * 7 * DAY, 120));
const movesOf = (engine, id, segmentation = 'rfm') =>
  engine.transitions.filter((each) => each.customerId === id && each.segmentation === segmentation);

test('until there is enough data a customer has features and no label, and the learner says why', async () => {
  const engine = new TestEngine();
  await engine.send(purchase('ann', NOW), purchase('bob', NOW, 25));
  await engine.settle();
  expect(engine.published.get('ann')).toMatchObject({
    features: { frequency: 1, monetary: 10 },
    predictions: { spend: null, buyProbability: null },
  });
  expect(engine.published.get('ann').segments).toEqual({});
  expect(Object.fromEntries(engine.waiting)).toEqual({
    rfm: '20 buyers (has 2)',
    value: '20 buyers (has 2)',
    journey: 'views, favorites or carts',
    spend: '20 buyers (has 2)',
    scores: '20 buyers (has 2)',
    persona: 'profiles',
    category: 'purchases with categories and amounts',
    promotion: 'purchases on promotion',
    expense: '30 profiles with a known monetary (has 0)',
  });
});

test('a sale is labelled and forecast in the round that takes it in', async () => {
  const engine = await trainedEngine();
  await engine.send(weekly('ann'));
  const { segments, predictions } = engine.published.get('ann');
  expect([segments.rfm.name, segments.value.name]).toEqual(['Champions', 'High']);
  expect(segments.rfm.modelVersion).toBe(engine.models.get('rfm').version);
  // 13 more weeks at 120 would be 1,560.
  expect(predictions.spend.amount).toBeGreaterThan(500);
  expect(predictions.spend.amount).toBeLessThan(1_560);
  expect(movesOf(engine, 'ann')).toMatchObject([{ from: null, to: 'Champions', cause: 'event' }]);
});

test('a customer who stops buying changes segment with no event at all, and the cause is time', async () => {
  const engine = await trainedEngine();
  await engine.send(purchase('ann', NOW, 20));
  const before = engine.published.get('ann');
  engine.closeUntil(NOW + 120 * DAY);
  engine.wallTime += 120 * DAY;
  await engine.sweep();
  const after = engine.published.get('ann');
  expect(after.features.recencyDays).toBe(120);
  expect(movesOf(engine, 'ann').at(-1)).toMatchObject({
    from: before.segments.rfm.name,
    // The segment of those who bought once, long ago, has a median silence near the 90 days of "Lost".
    to: expect.stringMatching(/^(Lost|At risk|Light buyers)/),
    cause: 'time',
  });
  expect(after.predictions.buyProbability).toBeLessThan(before.predictions.buyProbability);
});

test('a restart changes no label and publishes nothing', async () => {
  const engine = await trainedEngine();
  const models = engine.models.all();
  engine.transitions = [];
  engine.published.clear();
  engine.restart();
  await engine.settle();
  expect([engine.transitions, engine.published.size, engine.models.all()]).toEqual([[], 0, models]);
});

test('a changed k relabels from the stored state, and a switched-off segmentation is left', async () => {
  const engine = await trainedEngine();
  engine.restart({ segmentations: { rfm: { k: 3 }, value: false } });
  await engine.settle();
  const labels = [...engine.published.values()].map(({ segments }) => segments);
  expect(new Set(labels.flatMap(({ rfm }) => rfm?.id ?? []))).toEqual(new Set([5, 6, 7]));
  expect(labels.filter(({ value }) => value)).toEqual([]);
  expect(movesOf(engine, 'c00001', 'value').at(-1)).toMatchObject({ to: null, cause: 'model' });
  expect(brokenChains(engine.transitions, engine.published)).toEqual([]);
});

test('a late event counts where it belongs, and one from years ahead moves nobody', async () => {
  const engine = new TestEngine();
  await engine.send(purchase('ann', NOW - 10 * DAY), purchase('bob', NOW));
  const outcomes = await engine.send(
    purchase('ann', NOW - 50 * DAY),
    purchase('bob', '2099-01-01'),
  );
  expect(outcomes).toEqual(['applied', expect.objectContaining({ code: 'future' })]);
  expect(engine.record('ann').features).toMatchObject({ recencyDays: 10, frequency: 2 });
  expect(engine.record('bob').features).toMatchObject({ recencyDays: 0, frequency: 1 });
});

test.each([3, 500])(
  '%i ids of views are remembered for the span from arrival, then purged',
  async (count) => {
    const engine = new TestEngine({ events: { rememberIdsDays: 2 } });
    const sales = Array.from({ length: count }, (_, i) =>
      purchase('ann', '2001-01-01', 1, { id: `${i}`, type: 'view', itemId: 'x' }),
    );
    await engine.send(sales, sales);
    engine.wallTime += 1.9 * DAY;
    await engine.sweep();
    engine.restart();
    expect(new Set(await engine.send(sales))).toEqual(new Set(['duplicate']));
    expect(await engine.send({ ...sales[0], customerId: 'bob' })).toEqual(['applied']);
    expect(engine.journeys('ann').x.views).toBe(count);

    engine.wallTime += 0.5 * DAY;
    await engine.sweep();
    expect([...engine.disk.rows.keys()].filter((key) => key.startsWith('I'))).toEqual([]);
    expect(new Set(await engine.send(sales))).toEqual(new Set(['applied']));
  },
);

test('erasure leaves no row that names the customer, and keeps older events out', async () => {
  const engine = new TestEngine();
  const sales = (customerId) =>
    Array.from({ length: 80 }, (_, i) =>
      purchase(customerId, NOW, 1, { id: `${i}`, orderId: `${i}`, itemId: `${i}` }),
    );
  await engine.send(sales('zelda').slice(0, 60), sales('zeldas'));
  await engine.send(sales('zelda').slice(60), {
    type: 'erase',
    customerId: 'zelda',
    time: NOW + 400 * DAY,
  });
  expect([...engine.disk.rows].filter((row) => /zelda(?!s)/.test(row.join()))).toEqual([]);
  expect(engine.published.get('zelda')).toBeNull();
  expect(engine.record('zeldas').features).toMatchObject({ frequency: 80, recencyDays: 0 });

  engine.restart();
  expect(await engine.send(purchase('zelda', NOW + DAY))).toEqual(['erased']);
  expect(engine.state.progress.customers).toBe(1);
  expect(await engine.send(purchase('zelda', NOW + 401 * DAY), purchase('zelda', NOW))).toEqual([
    'applied',
    'erased',
  ]);
  expect(engine.record('zelda').features.lines).toBe(1);
});

test('an id that comes again five months later counts once, and still moves the clock', async () => {
  const engine = new TestEngine();
  await engine.send(
    purchase('ann', '2024-01-05', 10, { id: 'a' }),
    purchase('ann', '2024-06-05', 10, { id: 'a' }),
  );
  expect(engine.record('ann')).toMatchObject({
    asOf: '2024-06-05',
    features: { frequency: 1, recencyDays: 152 },
  });
});

test('a customer table alone gives no date, but labels, until the first sale', async () => {
  const engine = new TestEngine({ segmentations: { age: { rules: { Young: 'age < 30' } } } });
  await engine.send({ type: 'profile', customerId: 'ann', time: 0, attributes: { age: 20 } });
  await engine.settle();
  expect(engine.report.now).toBeNull();
  expect(engine.published.get('ann')).toMatchObject({
    asOf: '',
    segments: { age: { name: 'Young', since: '2030-01-01T00:00:00.000Z' } },
  });
  await engine.send(purchase('bob', '2024-03-01'));
  await engine.settle();
  expect(engine.published.get('ann').asOf).toBe('2024-03-01');
});
