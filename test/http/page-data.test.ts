import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { Api, idsOf, NOON, serveHere, shoppers, TIERS } from '../support/api.js';
import { profile, purchase } from '../support/sales.js';
import { until } from '../support/shoal.js';

const sale = (id, date, amount = 10) => purchase(id, `${date}T12:00:00Z`, amount);
const withRules = (more) => ({ segmentations: { ...TIERS.segmentations, ...more } });
const dataWhen = (api, isReady) =>
  until(async () => {
    const { body } = await api.get('/page/data');
    return !body.isUpdating && isReady(body) && body;
  });

test('each move lists its customers, page by page and as CSV', async () => {
  const api = await serveHere(
    withRules({ taste: { rules: { Tea: 'drink == "tea"' }, otherwise: 'Other' } }),
  );
  const days = Array.from({ length: 61 }, (_, i) =>
    new Date(Date.UTC(2024, 0, 31 + i)).toISOString().slice(0, 10),
  );
  await api.post(
    [
      ...['a', 'b', 'c', 'stays'].map((id) => sale(id, '2024-01-31', 60)),
      ...['a', 'b', 'c'].map((id) => sale(id, '2024-03-20', 60)),
      sale('joins', '2024-03-02'),
      profile('a', '2024-03-20', { drink: 'tea' }),
      ...days.map((day) => sale('daily', day, 100)),
    ].sort((a, b) => (a.time < b.time ? -1 : 1)),
  );
  const { details } = await dataWhen(api, ({ totals }) => totals.revenue === 6_530);
  const list = async (query) => (await api.get(`/movement/tier/customers?${query}`)).body;
  expect(idsOf((await list('from=Small&to=Big')).members)).toEqual(['a', 'b', 'c']);
  expect(idsOf((await list('to=Small')).members)).toEqual(['joins']);
  expect((await list('from=Small&to=Big&days=7')).members).toEqual([]);
  expect(idsOf(parse(await list('from=Small&to=Big&format=csv'), { columns: true }))).toEqual([
    'a',
    'b',
    'c',
  ]);

  const first = await api.get('/movement/tier/customers?from=Small&to=Big&limit=2');
  const rest = await list(/<\?(.*)>/.exec(first.headers.link)[1]);
  expect(idsOf([...first.body.members, ...rest.members])).toEqual(['a', 'b', 'c']);
  expect((await list('from=Tiny&to=Big')).error).toMatch(/no segment "Tiny"/);
  expect((await api.get('/movement/taste/customers?to=Tea')).status).toBe(409);
  expect(details.taste).toMatchObject({ movement: null, undated: ['drink'] });
});

test('revenue counts every customer of a sampled shop, with those who have only a refund', async () => {
  const api = await serveHere({ segmentations: { value: false, scores: false } });
  const refunds = Array.from({ length: 10 }, (_, i) => ({
    ...purchase(`r${i}`, NOON, 7.25),
    type: 'refund',
  }));
  await api.post([...shoppers(6_000), ...refunds]);
  const { totals, overview } = await dataWhen(
    api,
    (data) => data.overview.totals.customers === 6_010,
  );
  const expected = { customers: 6_010, buyers: 6_000, revenue: 2_000 * 100 + 4_000 * 10 - 72.5 };
  expect(totals).toMatchObject({ ...expected, sampled: 5_000 });
  expect(overview.totals).toMatchObject(expected);
});

test('with a window, those who have ever bought are counted apart from recent buyers', async () => {
  const api = await serveHere({ ...TIERS, customers: { windowDays: 2 } });
  await api.post([
    sale('old', '2024-03-01'),
    sale('older', '2024-03-01'),
    sale('mid', '2024-03-02', 5),
    sale('new', '2024-03-03', 30),
  ]);
  const { totals } = await dataWhen(
    api,
    (data) => data.overview.asOf === '2024-03-03' && data.totals.customers === 4,
  );
  expect(totals).toMatchObject({ buyers: 4, recentBuyers: 2, revenue: 35, windowDays: 2 });
});

test('a customer is found by any spelling of an address, by the start of an id, and by a merged id', async () => {
  const api = await serveHere();
  await api.post([
    ...['ann@example.com', 'Anne-7', '..', 'loyalty-17'].map((id) => purchase(id, NOON)),
    ...shoppers(60),
  ]);
  await api.post({ type: 'merge', customerId: 'Anne-7', previousId: 'loyalty-17', time: NOON });
  const find = async (id) => (await api.get(`/page/customer?${new URLSearchParams({ id })}`)).body;
  for (const [typed, id] of [
    [' ANN@Example.com ', 'ann@example.com'],
    ['..', '..'],
  ])
    expect((await find(typed)).dossier.record.customerId).toBe(id);
  expect(await find('aN')).toEqual({ ids: ['Anne-7', 'ann@example.com'], isComplete: true });
  expect(await find(' ')).toEqual({ ids: [], isComplete: true });
  expect(await find('c')).toMatchObject({ ids: { length: 50 }, isComplete: false });
  const merged = await until(async () => {
    const { dossier } = await find('loyalty-17');
    return dossier?.sales.sales.length === 2 && dossier;
  });
  expect(merged).toMatchObject({ record: { customerId: 'Anne-7' }, otherIds: ['loyalty-17'] });
});

test('data that has not changed is not sent again', async () => {
  const api = await serveHere();
  const { headers } = await api.get('/page/data');
  const asking = new Api(api.url, { 'if-none-match': headers.etag });
  expect((await asking.get('/page/data')).status).toBe(304);
  await api.post(shoppers(3));
  await until(async () => (await asking.get('/page/data')).status === 200);
});
