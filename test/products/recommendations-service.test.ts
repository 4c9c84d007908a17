import { expect, test } from 'vitest';
import { openShoal } from '../../src/index.js';
import { ProductLearner } from '../../src/models/product-learner.js';
import { poolPurchases } from '../../src/products/recommendations/purchase-sample.js';
import { schemaCheck, serveHere } from '../support/api.js';
import { passTime } from '../support/clock.js';
import { DAY, TestEngine } from '../support/engine.js';
import { tempFolder, until } from '../support/shoal.js';
import { asHistory } from '../support/steady.js';
import {
  askOver,
  bought,
  expectTeaShop,
  LAST_DAY,
  noonOn,
  TEA_SHOP,
  TEA_SIGNATURE,
  teaShop,
  teaSignatureIn,
} from '../support/tea-shop.js';

test('the service recommends and shows signatures, as its OpenAPI document says', async () => {
  const api = await serveHere(TEA_SHOP);
  await api.post(teaShop());
  await until(() => expectTeaShop(askOver(api)));
  expect(teaSignatureIn((await api.get('/segments')).body)).toEqual(TEA_SIGNATURE);

  const { body } = await api.get('/customers/coffee0/recommendations?limit=3');
  expect(body.new).toContainEqual({ itemId: 'tea', name: 'Green tea' });
  expect((await api.get('/customers/tea0/recommendations?limit=1')).body.new).toEqual([
    { itemId: 'teapot', name: null },
  ]);
  const fits = schemaCheck((await api.get('/openapi.json')).body);
  const path = ['paths', '/customers/{id}/recommendations', 'get', 'responses', 200];
  expect(fits([...path, 'content', 'application/json', 'schema'], body)).toBe(true);
  for (const limit of [0, 101, 'x'])
    expect((await api.get(`/customers/tea0/recommendations?limit=${limit}`)).status).toBe(400);

  const published = JSON.stringify(api.service.models().all());
  expect(published).toContain('teapot');
  expect(published).not.toMatch(/"rare"|"tea\d+"/);

  await api.get('/customers/tea10', { method: 'DELETE' });
  expect((await api.get('/customers/tea10/recommendations')).status).toBe(404);
  await api.post([bought('tea0', LAST_DAY, 'teapot')]);
  expect((await askOver(api)('tea0')).new).not.toContain('teapot');
});

test('recommendations are there when a load of history ends, and after a restart', async () => {
  const options = { data: tempFolder(), config: TEA_SHOP };
  const first = await openShoal(options);
  await first.send(asHistory(teaShop()));
  await until(async () => (await first.customer('tea0')).segments.drink);
  const before = await first.recommendations('tea0', { limit: 1 });
  expect(before.new).toEqual([{ itemId: 'teapot', name: null }]);
  await first.close();
  passTime(1_000);

  const second = await openShoal(options);
  expect(await second.recommendations('tea0', { limit: 1 })).toEqual(before);
  expect(await second.recommendations('nobody')).toBeUndefined();
  await expect(second.recommendations('tea0', { limit: 0 })).rejects.toThrow('from 1 to 100');
  await second.close();
});

async function loadedEngine() {
  const engine = new TestEngine(TEA_SHOP);
  await engine.send(teaShop());
  const draw = async () => (await engine.sweep()).samples.find(({ purchases }) => purchases);
  return { engine, draw };
}

test('sweeps read sales logs only after a change and a rest, and the sample names no customer', async () => {
  const { engine, draw } = await loadedEngine();
  const { purchases } = await draw();
  expect(poolPurchases([purchases]).customers).toHaveLength(56);
  expect(Buffer.from(purchases).toString('latin1')).not.toContain('coffee27');
  engine.wallTime += 1_000;
  expect(await draw()).toBeUndefined();

  const buy = (item) => engine.send(['tea0', 'tea1'].map((id) => bought(id, LAST_DAY, item)));
  await buy('cups');
  expect(await draw()).toBeDefined();
  await buy('spoons');
  expect(await draw()).toBeUndefined();
  engine.wallTime += 1_000;
  expect(engine.partition.isSweepDue(engine.wallTime)).toBe(true);
  expect(poolPurchases([(await draw()).purchases]).texts).toContain('spoons');
});

test('the learner publishes only changes, and drops an item once erasures leave it too few buyers', async () => {
  const { engine, draw } = await loadedEngine();
  const learner = new ProductLearner(engine.settings, engine.models);
  const publish = (sample) => {
    learner.learn(sample, engine.wallTime);
    const review = learner.review(engine.wallTime);
    expect(review.failed).toEqual([]);
    engine.wallTime += DAY / 100;
    return review.models;
  };
  const sample = await draw();
  expect(publish(sample).map(({ version }) => version)).toEqual([1, 1]);
  expect(publish(sample)).toEqual([]);
  // A new version is no reason to label everyone again.
  expect(engine.partition.isSweepDue(engine.wallTime)).toBe(false);

  const time = noonOn(LAST_DAY) + 1;
  await engine.send(
    Array.from({ length: 20 }, (_, i) => ({ type: 'erase', customerId: `tea${i + 4}`, time })),
  );
  const models = publish(await draw());
  expect(models.map(({ version }) => version)).toEqual([2, 2]);
  expect(JSON.stringify(models)).not.toContain('teapot');
});
