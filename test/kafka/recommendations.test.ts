import { expect, test } from 'vitest';
import { TestDeployment } from '../support/kafka.js';
import { until } from '../support/shoal.js';
import {
  askOver,
  bought,
  expectTeaShop,
  LAST_DAY,
  TEA_SHOP,
  TEA_SIGNATURE,
  teaShop,
  teaSignatureIn,
} from '../support/tea-shop.js';

test('recommendations and signatures are learned from all partitions, and outlive the data folder', async (context) => {
  const kafka = new TestDeployment(context);
  const first = await kafka.serve({ config: TEA_SHOP });
  await kafka.send(teaShop());
  const expectAll = async (shoal) => {
    expect(teaSignatureIn((await shoal.get('/segments')).body)).toEqual(TEA_SIGNATURE);
    return expectTeaShop(askOver(shoal));
  };
  await until(() => expectAll(first));
  await first.stop();
  const second = await kafka.serve({ config: TEA_SHOP });
  await until(() => expectAll(second));
});

test("a sample and a model of many items are cut to their topics' message limit", async (context) => {
  const kafka = new TestDeployment(context, { partitions: 1 });
  for (const name of ['models', 'samples'])
    await kafka.createTopic(name, 1, { 'cleanup.policy': 'compact', 'max.message.bytes': 16_384 });
  const shoal = await kafka.serve({ config: TEA_SHOP });
  // 150 customers buy 100 of 150 items each: 15,000 purchases, and 150 × 300 bytes of model.
  const linesOf = (i) =>
    Array.from({ length: 100 }, (_, j) => ({ itemId: `item-${(i + j) % 150}`, amount: 1 }));
  await kafka.send(
    Array.from({ length: 150 }, (_, i) => ({
      ...bought(`c${i}`, LAST_DAY),
      amount: undefined,
      lines: linesOf(i),
    })),
  );
  const outputs = await kafka.outputs();
  const { recommendations } = await until(() => {
    const model = outputs.models().get('products.recommendations');
    return model?.recommendations.customers > 40 && model;
  });
  expect(recommendations.customers).toBeLessThan(150);
  expect(recommendations.itemIds.length).toBeLessThan(150);
  await until(async () => (await askOver(shoal)('c0')).new.length > 0);
});
