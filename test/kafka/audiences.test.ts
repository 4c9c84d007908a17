import { expect, onTestFinished, test } from 'vitest';
import { configOf, idThat } from '../audiences/engine.js';
import { Api, idsOf, NOON, pagesOf, shoppers } from '../support/api.js';
import { TestDeployment } from '../support/kafka.js';
import { alternates, Receiver, storiesOf } from '../support/receiver.js';
import { purchase } from '../support/sales.js';
import { until } from '../support/shoal.js';
import { Subscriber } from '../support/subscriber.js';

test('entries reach the topic once and the webhook at least once, through a kill and a lost disk', async (context) => {
  const kafka = new TestDeployment(context);
  const receiver = await new Receiver().start();
  onTestFinished(() => receiver.stop());
  receiver.answer = () => 500;
  const big = { when: 'monetary >= 100', holdout: 0.5, webhook: receiver.url };
  const options = {
    config: configOf({ big }),
    env: { SHOAL_AUDIENCE_BIG_SECRET: receiver.secret },
  };
  const first = await kafka.serveProcess(options);
  const subscriber = await Subscriber.start(kafka.brokers, [kafka.topic('audiences')]);
  onTestFinished(() => void subscriber.stop().catch(() => {}));
  const published = () => subscriber.values(kafka.topic('audiences'));

  const held = [0, 1, 2, 3].map((i) => idThat(true, 'big', `held${i}-`));
  const heirs = [0, 1, 2, 3].map((i) => idThat(false, 'big', `heir${i}-`));
  await kafka.send([...shoppers(300), ...held.map((id) => purchase(id, NOON, 100))]);
  await until(() => kafka.isCaughtUp());
  await until(() => receiver.requests.length > 0 && published().length > 0);
  const leaver = published()[0].customerId;
  await kafka.send([
    purchase(leaver, NOON, -100),
    ...held.map((previousId, i) => ({
      type: 'merge',
      previousId,
      customerId: heirs[i],
      time: NOON,
    })),
  ]);
  await first.stop('SIGKILL');

  let count = 0;
  receiver.answer = () => (count++ % 3 ? 200 : 500);
  const second = await kafka.serveProcess(options);
  const summary = await until(async () => {
    const own = (await second.get('/audiences')).body.audiences.big;
    expect(own).toMatchObject({ members: 103, delivery: { waiting: 0 } });
    for (const id of heirs) expect(await second.customer(id)).toBeDefined();
    expect(storiesOf(published())[`big/${leaver}`]).toBe('entered left');
    expect(storiesOf(receiver.changes)).toEqual(storiesOf(published()));
    return own;
  });
  const byId = (a, b) => a.id.localeCompare(b.id);
  expect(receiver.changes.sort(byId)).toEqual(published().sort(byId));
  expect(Object.values(storiesOf(published())).every(alternates)).toBe(true);
  const pages = await pagesOf([new Api(second.url)], '/audiences/big/customers', 20);
  const listed = idsOf(pages.flatMap((page) => page.members ?? page));
  expect(listed).toEqual(idsOf(published()).filter((id) => id !== leaver));
  expect(listed).toHaveLength(summary.members - summary.heldOut);
  expect(listed.filter((id) => heirs.includes(id))).toEqual([]);

  await second.stop();
  await kafka.serve({ config: configOf({}) });
  await until(() =>
    Object.values(storiesOf(published())).every((story) => story === 'entered left'),
  );
});
