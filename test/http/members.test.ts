import { parse } from 'csv-parse/sync';
import { expect, test, vi } from 'vitest';
import { Unavailable } from '../../src/base/errors.js';
import { attachment } from '../../src/http/member-csv.js';
import { idsOf, NOON, pagesOf, serveHere, shoppers, TIERS } from '../support/api.js';
import { purchase } from '../support/sales.js';

const BIG = '/segments/tier/Big/customers';
const rowsOf = (csv) => parse(csv, { columns: true });
const bigOf = (sales) => sales.filter(({ amount }) => amount === 100);

test('the pages of a segment hold each member once, whatever their size', async () => {
  const api = await serveHere();
  const sales = shoppers(3_300);
  await api.post(sales);
  for (const [limit, sizes] of [
    [500, [500, 500, 100]],
    [550, [550, 550]],
    [10_000, [1_100]],
  ]) {
    const pages = await pagesOf([api], BIG, limit);
    expect(pages.map((page) => page.length)).toEqual(sizes);
    expect(idsOf(pages.flat())).toEqual(idsOf(bigOf(sales)));
  }
  const { body, headers } = await api.get(BIG);
  expect(body.members).toHaveLength(100);
  expect(body.members[0]).toEqual((await api.get(`/customers/${body.members[0].customerId}`)).body);
  expect(headers.link).toBe(`<?format=json&limit=100&cursor=${body.next}>; rel="next"`);
  expect(idsOf((await pagesOf([api], '/customers', 1_024)).flat())).toEqual(idsOf(sales));
});

test('a cursor holds though its own row is erased and newcomers arrive', async () => {
  const api = await serveHere();
  await api.post(shoppers(60));
  const { members, next } = (await api.get('/customers?limit=20')).body;
  await api.get(`/customers/${members.at(-1).customerId}`, { method: 'DELETE' });
  await api.post(shoppers(60, 'new'));
  const rest = (await api.get(`/customers?limit=500&cursor=${next}`)).body.members;
  const old = idsOf([...members, ...rest]).filter((id) => id.startsWith('c'));
  expect(old).toEqual(idsOf(shoppers(60)));
});

test('CSV holds every member, in the columns of customers.csv', async () => {
  const api = await serveHere();
  const sales = shoppers(3_300);
  await api.post(sales);
  const { headers, body } = await api.get(BIG, { headers: { accept: 'text/csv' } });
  expect(headers['content-type']).toBe('text/csv; charset=utf-8');
  expect(body.split('\n')[0]).toBe(
    'customer_id,recency_days,frequency,monetary,items,lines,tier,predicted_spend,buy_probability,predicted_expense,spend_low,spend_high,next_order',
  );
  expect(body).toContain('\nc3,0,1,100,1,1,Big,');
  expect(idsOf(rowsOf(body))).toEqual(idsOf(bigOf(sales)));
  expect(rowsOf((await api.get(`${BIG}?format=csv&limit=7`)).body)).toHaveLength(7);
});

test('the members of a journey segment are journeys', async () => {
  const basket = { subject: 'journey', rules: { Left: 'carts > 0' }, otherwise: 'Seen' };
  const api = await serveHere({ segmentations: { ...TIERS.segmentations, basket } });
  const step = (type, itemId) => ({ type, itemId, customerId: 'ann', time: NOON });
  await api.post([
    step('view', 'hat'),
    step('cart', 'hat'),
    step('cart', '=mug'),
    step('view', 'pen'),
  ]);
  const members = (await pagesOf([api], '/segments/basket/Left/customers', 1)).flat();
  expect(members).toMatchObject([
    { customerId: 'ann', itemId: '=mug', features: { views: 0, carts: 1 } },
    { itemId: 'hat', features: { views: 1, carts: 1 }, segments: { basket: { name: 'Left' } } },
  ]);
  expect((await api.get('/segments/basket/Left/customers?format=csv')).body).toBe(
    "customer_id,item_id,duration_seconds,behavior_count,views,favorites,carts,purchases,basket\nann,'=mug,0,1,0,0,1,0,Left\nann,hat,0,2,1,0,1,0,Left\n",
  );
});

test('ids and names stay text in CSV and in headers', async () => {
  const name = '=Ünï "/\\\r\nSet-Cookie: a';
  const tier = { rules: { [name]: 'monetary > 0' } };
  const api = await serveHere({ segmentations: { ...TIERS.segmentations, tier } });
  const ids = ['=1+1', '@cmd', 'a,"b"\nc', '<b>😀</b>', '-7'];
  await api.post(ids.map((id) => purchase(id, NOON)));
  const path = `/segments/tier/${encodeURIComponent(name)}/customers`;
  const { headers, body } = await api.get(`${path}?format=csv`);
  expect(idsOf(rowsOf(body))).toEqual(["'=1+1", "'@cmd", '-7', '<b>😀</b>', 'a,"b"\nc']);
  expect(rowsOf(body)[0].tier).toBe(`'${name}`);
  expect(headers['content-disposition']).toBe(
    `attachment; filename="tier-_n_____Set-Cookie_a.csv"; filename*=UTF-8''tier-%3D%C3%9Cn%C3%AF%20%22____Set-Cookie%3A%20a.csv`,
  );
  expect(idsOf((await api.get(path)).body.members)).toEqual(ids.sort());
  expect(attachment("it's\ud800")).toBe(
    `attachment; filename="it_s_"; filename*=UTF-8''it%27s%EF%BF%BD`,
  );
});

test('a wrong name or parameter says what would be right', async () => {
  const api = await serveHere();
  await api.post(shoppers(9));
  const { next } = (await api.get('/customers?limit=1')).body;
  for (const [path, status, error] of [
    ['/segments/tier/Huge/customers', 404, 'tier has no segment "Huge"; there are: Big, Small'],
    ['/segments/constructor/Big/customers', 404, 'there are: tier'],
    [`${BIG}?limit=0`, 400, 'limit must be a whole number from 1 to 10000'],
    [`${BIG}?limit=ten`, 400, 'limit must be a whole number'],
    [`${BIG}?format=xml`, 400, 'format must be json or csv'],
    [`${BIG}?offset=5`, 400, 'offset is not one of the parameters format, limit, cursor'],
    [`${BIG}?cursor=${next}`, 400, 'an earlier page of this list'],
    [`/customers?cursor=${next.slice(1)}&format=csv`, 400, 'an earlier page of this list'],
    ['/events?a=b', 405, 'This route takes POST'],
    ['/customer/c0', 404, '/openapi.json lists them'],
    ['/customers/%E0%A4%A', 400, 'not a valid url'],
    [`/customers/${'x'.repeat(257)}`, 400, 'id must have 1 to 256 characters'],
  ]) {
    const answer = await api.get(path);
    expect([answer.status, answer.body], path).toEqual([
      status,
      { error: expect.stringContaining(error) },
    ]);
  }
});

test('a download waits a rebalance out, and breaks off rather than end short', async () => {
  const api = await serveHere();
  await api.post(shoppers(2_500));
  const real = api.service.members.bind(api.service);
  const members = vi.spyOn(api.service, 'members');

  members.mockRejectedValueOnce(new Unavailable('moving'));
  expect(await api.get('/customers?format=csv')).toMatchObject({
    status: 503,
    headers: { 'retry-after': '1' },
  });
  members.mockImplementationOnce(real).mockRejectedValueOnce(new Unavailable('moving'));
  expect(rowsOf((await api.get('/customers?format=csv')).body)).toHaveLength(2_500);
  members
    .mockImplementationOnce(real)
    .mockImplementationOnce(real)
    .mockRejectedValueOnce(new Error('the disk is gone'));
  await expect(api.get('/customers?format=csv')).rejects.toThrow('aborted');
  expect(api.logged).toMatchObject([{ route: '/customers', err: { message: 'the disk is gone' } }]);
});
