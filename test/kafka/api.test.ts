import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { freePort } from '../../scripts/free-port.js';
import { homePartition } from '../../src/kafka/message.js';
import { Api, bearer, idsOf, pagesOf, shoppers, TIERS } from '../support/api.js';
import { TestDeployment } from '../support/kafka.js';
import { run, until } from '../support/shoal.js';

const partitionsOf = (shoal) => shoal.logged('Partitions assigned').at(-1)?.partitions ?? [];

/** Instances that have shared the partitions out, and restored them. */
async function serveAll(kafka, ...options) {
  const shoals = options.map((each) => kafka.launch({ config: TIERS, ...each }));
  await until(() =>
    shoals.every((shoal) => partitionsOf(shoal).length === kafka.kafka.partitions / shoals.length),
  );
  return Promise.all(shoals.map((shoal) => shoal.ready()));
}

/** Looks customers up, and gives the distinct statuses. Any but 200 and a proper 503 fails. */
async function lookUp(api, sales) {
  const answers = await Promise.all(
    sales.map(({ customerId }) => api.get(`/customers/${customerId}`)),
  );
  answers.forEach(({ status, headers, body }, i) => {
    if (status === 200) expect(body.features.monetary).toBe(sales[i].amount);
    else expect([status, headers['retry-after']], body.error).toEqual([503, '1']);
  });
  return [...new Set(answers.map(({ status }) => status))].sort();
}

/** Unlike `until`, it lets no failed expectation pass, and leaves no long pause between tries. */
async function untilAllFound(api, sales) {
  while ((await lookUp(api, sales)).includes(503)) await sleep(50);
}

test('two instances with no settings each answer for the whole deployment', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 4 });
  const shoals = await serveAll(kafka, {}, {});
  const apis = shoals.map(({ url }) => new Api(url));
  const [one, other] = apis;
  const live = (await one.subscribe()).read();
  const sales = shoppers(300);
  const posts = await Promise.all(sales.map((sale, i) => apis[i % 2].post(sale)));
  expect(posts.filter(({ status }) => status !== 202)).toEqual([]);
  await until(() => live.transitions.length >= 300);
  expect(idsOf(live.transitions)).toEqual(idsOf(sales));

  // Customers, at once for whoever has seen their transition.
  for (const api of apis) {
    expect(await lookUp(api, sales)).toEqual([200]);
    expect((await api.get('/customers/c0/reasons')).body.tier.name).toBe('Big');
    expect((await api.get('/customers/nobody')).status).toBe(404);
    await until(async () => {
      const { customers, segmentations } = (await api.get('/segments')).body;
      return (
        customers === 300 &&
        segmentations.tier.segments.map(({ size }) => size).join() === '100,200'
      );
    });
  }

  // The page's sample.
  expect((await other.get('/page/data')).body.totals).toMatchObject({ sampled: 300, of: 300 });

  // Members: a cursor of one instance is good at the other.
  const big = idsOf(sales.filter(({ amount }) => amount === 100));
  expect(idsOf((await pagesOf(apis, '/segments/tier/Big/customers', 17)).flat())).toEqual(big);
  const exported = await run('export', '--url', other.url, '--segment', 'Big');
  expect(idsOf(parse(exported.stdout, { columns: true }))).toEqual(big);

  // Transitions: so is an event's id.
  const resumed = (await other.subscribe(live.ids[119])).read();
  const fromNow = (await other.subscribe()).read();
  const late = shoppers(10, 'late');
  await one.post(late);
  await until(() => resumed.transitions.length >= 190 && fromNow.transitions.length >= 10);
  expect(idsOf(resumed.transitions)).toEqual(idsOf([...live.transitions.slice(120, 300), ...late]));
  expect(idsOf(fromNow.transitions)).toEqual(idsOf(late));
  expect((await one.get('/transitions', { headers: { 'last-event-id': '1.2' } })).status).toBe(400);
  const partitions = [0, 1, 2, 3].map((partition) => ({ partition, offset: '-1' }));
  const admin = await kafka.admin();
  await admin.fetchTopicOffsets(kafka.topic('transitions'));
  await admin.deleteTopicRecords({ topic: kafka.topic('transitions'), partitions });
  const expired = (await other.subscribe(live.ids[0])).read();
  await until(() => expired.gaps === 4);
  expect([resumed.gaps, expired.transitions]).toEqual([0, []]);

  // Erasure, dead letters and overload.
  expect((await one.get('/customers/c0', { method: 'DELETE' })).status).toBe(204);
  for (const api of apis) await until(async () => (await api.get('/customers/c0')).status === 404);
  await kafka.sendMessages([{ value: '{' }]);
  await until(async () => JSON.parse((await other.get('/dead-letters')).body).value === btoa('{'));
  const bulk = JSON.stringify(late).padEnd(2 * 2 ** 20);
  const hangUps = await Promise.all([1, 2, 3].map(() => one.beginPost(32 * 2 ** 20)));
  await until(() => shoals[0].logged('refused with 429').length > 0);
  expect((await one.post(bulk)).status).toBe(202);
  for (const hangUp of hangUps) hangUp();

  expect((await shoals[1].stop()).status).toBe(0);
});

test('while an owner freezes, wakes and dies, a customer is found or 503, never 404', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 2, kafka: { sessionTimeoutSeconds: 8 } });
  const env = { SHOAL_TOKEN: 'sesame' };
  const [steady, shaky] = await serveAll(kafka, { env }, { env });
  const [atSteady, atShaky] = [steady, shaky].map(({ url }) => new Api(url, bearer('sesame')));
  const feed = (await atSteady.subscribe()).read();
  const early = shoppers(12);
  await atSteady.post(early);
  await until(() => feed.transitions.length === 12);
  expect(await lookUp(atSteady, early)).toEqual([200]);
  const question = {
    method: 'POST',
    body: { partition: 0, question: { about: 'sample', limit: 9 } },
  };
  expect((await atShaky.get('/peer', question)).status).toBe(401);

  // These wait behind a backlog in the frozen owner's partition, which its heir must read first.
  const [kept] = partitionsOf(steady);
  const isKept = ({ customerId }) => homePartition(customerId, 2) === kept;
  const backlog = early
    .filter((sale) => !isKept(sale))
    .map((sale) => ({ ...sale, amount: 0, note: 'x'.repeat(400_000) }));
  const late = shoppers(12, 'late');
  shaky.process.kill('SIGSTOP');
  await atSteady.post([...backlog, ...backlog, ...backlog, ...late]);
  // Only what was there before the heir came is its backlog. Any other sale is unknown until read.
  expect(partitionsOf(steady)).toEqual([kept]);
  await until(() => untilAllFound(atSteady, late.filter(isKept)).then(() => true));
  await until(() => partitionsOf(steady).length === 2);
  await untilAllFound(atSteady, late);

  // It wakes to these questions, with a store that has not seen the second sales.
  const twice = early.map((sale) => ({ ...sale, amount: 2 * sale.amount }));
  await atSteady.post(early);
  await until(() => lookUp(atSteady, twice));
  const asked = untilAllFound(atShaky, [...twice, ...late]);
  await atSteady.get('/healthz');
  shaky.process.kill('SIGCONT');
  await asked;
  await until(() => partitionsOf(steady).length === 1);
  await untilAllFound(atSteady, late);

  await shaky.stop('SIGKILL');
  expect(await lookUp(atSteady, late)).toEqual([200, 503]);
  expect((await atSteady.get('/customers')).status).toBe(503);
  await untilAllFound(atSteady, late);
  expect(idsOf(feed.transitions)).toEqual(idsOf([...early, ...late]));
  expect(steady.stderr + shaky.stderr).not.toContain('sesame');
});

test('an instance is asked at its advertised URL, and not believed without the token', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 2 });
  const port = String(await freePort());
  const advertised = `http://localhost:${port}`;
  const [ours] = await serveAll(
    kafka,
    { env: { SHOAL_TOKEN: 'sesame' } },
    { args: ['--port', port, '--advertised-url', advertised] },
  );
  const api = new Api(ours.url, bearer('sesame'));
  expect(await api.get('/customers')).toMatchObject({
    status: 503,
    body: { error: expect.stringMatching(`Cannot ask ${advertised}.* 401 .*the same SHOAL_TOKEN`) },
  });
  expect(ours.logged('check its --advertised-url')).toHaveLength(1);
});
