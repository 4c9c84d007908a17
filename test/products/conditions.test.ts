import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { subjectOf } from '../../src/engine/records.js';
import { Condition } from '../../src/models/definitions/audience.js';
import { Expression } from '../../src/models/definitions/expression.js';
import { prepare } from '../../src/models/definitions/observe.js';
import { DAY, TestEngine } from '../support/engine.js';

const START = Date.UTC(2024, 0, 1, 12);
const NO_MODELS = { rfm: false, value: false, scores: false, category: false };

const product = (itemId, fields, day = 0) => ({
  type: 'product',
  itemId,
  time: START + day * DAY,
  ...fields,
});
const sale = (customerId, day, lines, more = {}) => ({
  ...{ type: 'purchase', customerId, time: START + day * DAY, orderId: `o${day}`, ...more },
  lines: lines.map(([itemId, amount, category]) => ({ itemId, amount, category })),
});
const engineWith = (audiences = {}, more = {}) =>
  new TestEngine({
    segmentations: NO_MODELS,
    audiences: Object.fromEntries(
      Object.entries(audiences).map(([name, when]) => [name, { when }]),
    ),
    ...more,
  });

function figureOf(engine, id, text, day) {
  const { settings } = engine;
  const subject = subjectOf(engine.customer(id), Math.floor(START / DAY) + day, settings);
  return new Expression(text).value(prepare(settings.customers, subject.factsFor({})));
}

const changesOf = (engine) =>
  engine.changes.splice(0).map(({ customerId, change }) => `${customerId} ${change}`);

describe.each([
  ['in the config', true],
  ['in a preview', false],
])('a condition %s', (_, isKept) => {
  const TEA = 'category == "tea" and brand == "Own"';
  const engineFor = (condition) => engineWith(isKept ? { a: `bought(${condition}, 30) > 9` } : {});

  test('counts orders, money and days, by the line or its product', async () => {
    const engine = engineFor(TEA);
    await engine.send(
      product('t1', { category: 'tea', attributes: { brand: 'Own' } }),
      product('t2', { category: 'tea', attributes: { brand: 'Other' } }),
      product('gift', { category: 'hamper', attributes: { brand: 'Own' } }),
      sale('ann', 0, [
        ['t1', 4],
        ['t1', 4],
        ['t2', 50],
      ]),
      sale('ann', 20, [
        ['gift', 7, 'tea'],
        ['gift', 60],
      ]),
      sale('bob', 20, [['t2', 1]]),
    );
    const ask = (id, text, day = 30) => figureOf(engine, id, text.replaceAll('TEA', TEA), day);
    expect(
      ['bought(TEA)', 'bought(TEA, 30)', 'bought(TEA, 31)'].map((text) => ask('ann', text)),
    ).toEqual([2, 1, 2]);
    expect(
      ['spent(TEA)', 'spent(TEA, 30)', 'daysSinceBought(TEA)', 'favoriteCategory'].map((text) =>
        ask('ann', text),
      ),
    ).toEqual([15, 7, 10, 'tea']);
    expect(
      ['bought(TEA)', 'spent(TEA)', 'daysSinceBought(TEA)'].map((text) => ask('bob', text)),
    ).toEqual([0, 0, undefined]);
  });

  test('is net of refunds, whether they name the item or only the order', async () => {
    const engine = engineFor('category == "tea"');
    await engine.send(
      sale('ann', 0, [
        ['t1', 30, 'tea'],
        ['pot', 70, 'pots'],
      ]),
      {
        type: 'refund',
        customerId: 'ann',
        orderId: 'o0',
        time: START + DAY,
        itemId: 't1',
        amount: 10,
      },
      { type: 'refund', customerId: 'ann', orderId: 'o0', time: START + DAY, amount: 20 },
    );
    expect(figureOf(engine, 'ann', 'spent(category == "tea")', 2)).toBe(30 - 10 - 0.3 * 20);
  });
});

test('whatever the order of sales, products and restarts, the figures equal a recount', async () => {
  const item = fc.constantFrom('a', 'b', 'c');
  const sales = fc.array(
    fc.tuple(
      fc.nat(60),
      fc.array(fc.tuple(item, fc.integer({ min: 1, max: 50 })), { minLength: 1, maxLength: 4 }),
    ),
    { minLength: 1, maxLength: 40, size: 'max' },
  );
  const products = fc.array(fc.tuple(item, fc.constantFrom('tea', 'pots')), { maxLength: 6 });
  const steps = fc.tuple(sales, products).chain(([bought, listed]) => {
    const all = [
      ...bought.map(([day, lines], i) => sale('ann', day, lines, { orderId: `o${i}` })),
      ...listed.map(([itemId, category], i) => product(itemId, { category }, i)),
      'restart',
      'sweep',
    ];
    return fc.tuple(
      fc.constant(bought),
      fc.constant(new Map(listed)),
      fc.shuffledSubarray(all, { minLength: all.length }),
    );
  });
  const property = fc.asyncProperty(steps, async ([bought, categories, all]) => {
    const engine = engineWith({ a: 'bought(category == "tea", 20) > 1' });
    for (const step of all)
      await (step === 'restart'
        ? engine.start()
        : step === 'sweep'
          ? engine.sweep()
          : engine.send(step));
    const teaIn = (lines) =>
      lines.reduce((sum, [id, amount]) => sum + (categories.get(id) === 'tea' ? amount : 0), 0);
    const withTea = bought
      .map(([day, lines]) => [day, teaIn(lines)])
      .filter(([, amount]) => amount > 0);
    const spent = withTea.reduce((sum, [, amount]) => sum + amount, 0);
    expect(figureOf(engine, 'ann', 'bought(category == "tea", 20)', 60)).toBe(
      withTea.filter(([day]) => day > 40).length,
    );
    expect(figureOf(engine, 'ann', 'spent(category == "tea")', 60)).toBe(spent);
    expect(engine.customer('ann').categories.find(({ name }) => name === 'tea')?.spent ?? 0).toBe(
      spent * 10_000,
    );
  });
  await fc.assert(property, { numRuns: 60 });
});

test('a customer leaves an audience on the day that the purchase leaves its window', async () => {
  const engine = engineWith({ tea: 'bought(category == "tea", 3)' });
  await engine.send(sale('ann', 0, [['t1', 4, 'tea']]));
  const seen = [changesOf(engine)];
  for (const day of [1, 2, 3]) {
    await engine.send(sale('bob', day, [['pot', 9, 'pots']]));
    await engine.settle();
    seen.push(changesOf(engine));
  }
  expect(seen).toEqual([['ann entered'], [], [], ['ann left']]);
});

test('a corrected category, and a condition that is added later, apply to stored sales', async () => {
  const engine = engineWith();
  await engine.send(
    product('t1', { category: 'pots' }),
    sale('ann', 0, [['t1', 4]]),
    sale('bob', 0, [['t2', 4]]),
  );
  await engine.start({
    ...engine.config,
    audiences: { tea: { when: 'bought(category == "tea")', existing: 'enter' } },
  });
  await engine.settle();
  expect(changesOf(engine)).toEqual([]);
  await engine.send(product('t1', { category: 'tea' }, 1), product('t1', { category: 'cups' }, -5));
  await engine.settle();
  expect(changesOf(engine)).toEqual(['ann entered']);
});

test('a new product, or a change that nothing reads, rewrites no customer', async () => {
  const engine = engineWith({ tea: 'bought(category == "tea")' });
  await engine.send(product('t1', { category: 'tea' }), sale('ann', 0, [['t1', 4]]));
  await engine.send(
    product('new', { category: 'tea' }),
    product('t1', { attributes: { price: 5 } }, 1),
  );
  await engine.start();
  expect(engine.customer('ann').isRecomputed).toBe(false);
});

test('an audience that reads an attribute of products waits for their table', async () => {
  const engine = engineWith({ others: 'not bought(brand == "Own")' });
  await engine.send(sale('ann', 0, [['t1', 4]]));
  await engine.settle();
  expect(changesOf(engine)).toEqual([]);
  expect(engine.partition.audiences.awaitedBy(engine.settings.audiences[0])).toMatchObject([
    { message: expect.stringContaining('no product has an attribute brand') },
  ]);
});

test("an event filter reads a product's category, even if that comes after the sale", async () => {
  const engine = engineWith({}, { events: { filter: 'category == "tea"' } });
  await engine.send(sale('ann', 0, [['t1', 4]]), sale('ann', 1, [['fuel', 90]]));
  await engine.send(product('t1', { category: 'tea' }), product('fuel', { category: 'fuel' }));
  await engine.settle();
  expect(engine.published.get('ann').features).toMatchObject({ frequency: 1, monetary: 4 });
});

test('rules and features may ask about products', async () => {
  const segmentations = {
    ...NO_MODELS,
    drink: { rules: { Tea: 'spent(category == "tea") > 5' }, otherwise: 'None' },
  };
  const engine = engineWith({}, { segmentations });
  await engine.send(sale('ann', 0, [['t1', 6, 'tea']]), sale('bob', 0, [['t1', 5, 'tea']]));
  expect(['ann', 'bob'].map((id) => engine.record(id).segments.drink.name)).toEqual([
    'Tea',
    'None',
  ]);
});

test("an event's cost does not grow with the customer's history", async () => {
  const bytesAfter = async (days) => {
    const engine = engineWith({ tea: 'bought(category == "tea", 30) > 0' });
    await engine.send(
      Array.from({ length: days }, (_, day) => sale('ann', day - days, [['t1', 4, 'tea']])),
    );
    let bytes = 0;
    for (let day = 0; day < 100; day++) {
      await engine.send(sale('ann', day, [['t1', 4, 'tea']]));
      bytes += engine.writtenBytes;
    }
    return bytes;
  };
  expect((await bytesAfter(3_650)) / (await bytesAfter(365))).toBeLessThan(1.5);
});

test.each([
  ['bought("category == 1", 30) > 0', 'with no quotes around it'],
  ['bought(category == "tea", 0) > 0', 'a whole number of days'],
  ['bought(category == "tea", recencyDays) > 0', 'a whole number of days'],
  ['daysSinceBought(category == "tea", 30) > 0', 'too many arguments'],
  ['spent(bought(promotion) > 0) > 0', 'inside spent()'],
  ['spent(category = "tea") > 0', 'has a condition in spent() that is not a valid expression'],
  ['spent(category == "tea" > 0', 'does not close'],
])('%s is refused', (text, message) => {
  expect(() => new Condition(text)).toThrow(message);
});

test('commas, parentheses and the names of functions within a text stay text', () => {
  const { productCalls, names } = new Expression(
    'bought(name in ("a, b)", "spent("), 7) > 0 and note == "bought(x)"',
  );
  expect(productCalls).toMatchObject([
    { name: 'bought', days: 7, condition: { text: 'name in ("a, b)", "spent(")' } },
  ]);
  expect(names.map(({ name }) => name)).toEqual(['note']);
});
