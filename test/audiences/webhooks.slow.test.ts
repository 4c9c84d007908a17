import { expect, onTestFinished, test } from 'vitest';
import { NOON, shoppers } from '../support/api.js';
import { Receiver, storiesOf } from '../support/receiver.js';
import { purchase } from '../support/sales.js';
import { serveProcess, tempFolder, until } from '../support/shoal.js';
import { configOf } from './engine.js';

const BIG = 'segment("tier") == "Big"';
const refund = (id) => purchase(id, NOON, -100);

async function receiver() {
  const own = await new Receiver().start();
  onTestFinished(() => own.stop());
  return own;
}

/** An audience of the big spenders for each receiver. */
function optionsFor(receivers, more = {}) {
  const all = Object.entries(receivers);
  const audiences = all.map(([name, { url }]) => [
    name,
    { when: BIG, webhook: `${url}/in?key=hush`, ...more },
  ]);
  const env = all.map(([name, { secret }]) => [
    `SHOAL_AUDIENCE_${name.toUpperCase().replace('-', '_')}_SECRET`,
    secret,
  ]);
  return {
    config: configOf(Object.fromEntries(audiences)),
    env: Object.fromEntries(env),
    data: tempFolder(),
  };
}

test('a receiver that hangs holds up nobody else, and loses nothing across a kill', async () => {
  const [good, bad] = [await receiver(), await receiver()];
  bad.answer = () => new Promise(() => {});
  const options = optionsFor({ good, 'win-back': bad });
  let shoal = await serveProcess(options);
  await shoal.post(shoppers(90));
  await shoal.post([refund('c0'), refund('c3')]);
  await shoal.post([purchase('c0', NOON, 100), { type: 'erase', customerId: 'c87', time: NOON }]);
  await until(() => storiesOf(good.changes)['good/c0'] === 'entered left entered');
  await until(
    async () => (await shoal.metric('shoal_webhook_waiting_customers', 'win-back')) === 29,
  );
  const tried = bad.requests.map(({ id }) => id);
  await shoal.stop('SIGKILL');

  let count = 0;
  bad.answer = () => (count++ % 3 ? 200 : 500);
  shoal = await serveProcess(options);
  await until(async () => (await deliveryOf(shoal, 'win-back')).waiting === 0);
  const stories = storiesOf(bad.taken);
  expect(stories).toMatchObject({
    'win-back/c0': 'entered left entered',
    'win-back/c3': 'entered left',
  });
  expect(Object.keys(stories)).toHaveLength(29);
  expect(stories).not.toHaveProperty('win-back/c87');
  const kept = bad.requests.filter(
    ({ id, customerId }) => tried.includes(id) && customerId !== 'c87',
  );
  expect(bad.taken.map(({ id }) => id)).toEqual(expect.arrayContaining(kept.map(({ id }) => id)));
  expect([good.forged, bad.forged, bad.requests[0].path]).toEqual([0, 0, '/in?key=hush']);
});

test('a receiver that is down is only probed, and gets all once it is back', async () => {
  const own = await receiver();
  own.answer = () => 503;
  const shoal = await serveProcess(optionsFor({ a: own }));
  await shoal.post(shoppers(1_500));
  await until(() => shoal.logged('The webhook is down (it answered 503)').length > 0);
  await until(async () => (await deliveryOf(shoal, 'a')).oldestSeconds >= 2);
  expect(own.requests.length).toBeLessThan(100);
  own.answer = () => 204;
  await until(() => own.changes.length === 500);
});
