import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { profile, purchase } from '../support/sales.js';
import { configFile, eventsFile, readCsv, run, segment, tempFolder } from '../support/shoal.js';
import {
  bought,
  expectTeaShop,
  LAST_DAY,
  noonOn,
  TEA_SHOP,
  TEA_SIGNATURE,
  teaShop,
  teaSignatureIn,
} from '../support/tea-shop.js';

async function recommend(events, ...flags) {
  const out = join(tempFolder(), 'out');
  const file = eventsFile([profile('browser', noonOn(0), { taste: 'tea' }), ...events]);
  const args = [file, '--config', configFile(TEA_SHOP), '--out', out, ...flags];
  const result = await run('recommend', ...args);
  const path = join(out, 'recommendations.csv');
  const rows = existsSync(path) ? readCsv(path) : [];
  const list = (id, kind) =>
    rows.filter((row) => row.customer_id === id && row.kind === kind).map((row) => row.item_id);
  return {
    ...result,
    out,
    rows,
    ask: (id) => ({ again: list(id, 'again'), new: list(id, 'new') }),
  };
}

test("customers get their staples, what those like them own, or their segment's best sellers", async () => {
  const { ask, rows, stdout } = await recommend(teaShop());
  await expectTeaShop(ask);
  expect(stdout).toContain('Recommendations for 58 customers');
  expect(Object.keys(rows[0])).toEqual(['customer_id', 'kind', 'rank', 'item_id']);
  expect(rows.filter((row) => row.customer_id === 'fresh').map((row) => row.rank)).toEqual([
    ...'12345',
  ]);
  // Advent calendars last sold 91 days ago. Eggnog sold to everyone, and to nobody for 14 days.
  expect(rows.filter((row) => ['advent', 'eggnog'].includes(row.item_id))).toEqual([]);
  expect(rows.filter((row) => row.item_id === 'rare' && row.kind === 'new')).toEqual([]);
});

test('a returned item is offered neither again nor as new, and an erased customer gets nothing', async () => {
  const refund = (customerId, more) => ({
    ...bought(customerId, LAST_DAY),
    type: 'refund',
    ...more,
  });
  const { ask, rows } = await recommend([
    ...teaShop(),
    ...['byItem', 'byOrder', 'partly'].flatMap((id) => [
      bought(id, 90, 'tea'),
      bought(id, 91, 'milk'),
    ]),
    refund('byItem', { itemId: 'tea' }),
    refund('byOrder', { orderId: 'byOrder-90' }),
    refund('partly', { itemId: 'tea', amount: 1 }),
    { type: 'erase', customerId: 'tea5', time: noonOn(LAST_DAY) + 1 },
  ]);
  for (const id of ['byItem', 'byOrder']) {
    expect(ask(id).again).toEqual(['milk']);
    expect(ask(id).new).not.toContain('tea');
  }
  expect(ask('partly').again.toSorted()).toEqual(['milk', 'tea']);
  expect(rows.filter((row) => row.customer_id === 'tea5')).toEqual([]);
});

test('a shop too small for a model gets recent items again, and an id is never a formula', async () => {
  const { rows } = await recommend([bought('a', 0, 'old'), bought('a', 40, '=SUM(A1)')]);
  expect(rows).toEqual([{ customer_id: 'a', kind: 'again', rank: '1', item_id: "'=SUM(A1)" }]);
});

test('the backtest scores on the last 30 days, which the model does not see', async () => {
  const late = Array.from({ length: 28 }, (_, i) => bought(`tea${i}`, LAST_DAY, 'novelty'));
  const { stdout, out } = await recommend(
    [...teaShop(), ...late],
    '--backtest',
    '--json',
    '--limit',
    '2',
  );
  // After day 67 everyone buys their drink and milk, and 2 × 8 customers buy their tool.
  expect(JSON.parse(stdout)).toMatchObject({
    cut: '2023-03-09',
    customers: 56,
    again: { shoal: 1, mostFrequent: 1 },
    new: { shoal: 16 / (56 * 2) },
  });
  expect(existsSync(out)).toBe(false);
});

test.for([
  [['--limit', '0'], /--limit must be a whole number from 1 to 100/],
  [['--limit', 'five'], /--limit must be a whole number/],
  [['--json'], /--json prints the scores of --backtest/],
  [[], /No sale names an item.*--columns item=/],
  [['--backtest'], /nothing to score/],
])(
  'recommend %j is refused on sales with no items, and writes nothing',
  async ([flags, message]) => {
    const { status, stderr, out } = await recommend([purchase('a', noonOn(0))], ...flags);
    expect(status).not.toBe(0);
    expect(stderr).toMatch(message);
    expect(existsSync(out)).toBe(false);
  },
);

test('segment writes and prints signatures, without what everyone or very few buy', async () => {
  const { summary, stdout } = await segment(
    eventsFile(teaShop()),
    '--config',
    configFile(TEA_SHOP),
  );
  expect(teaSignatureIn(summary)).toEqual(TEA_SIGNATURE);
  expect(stdout).toContain('Tea: leaves (only they); Green tea (only they), teapot (only they)');
});
