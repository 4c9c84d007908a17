// E-mail addresses as ids, in any letter case, with and without customers that an earlier format stored.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nextAddressMerges } from '../../src/store/migrations/addresses.js';
import { Cluster } from '../support/cluster.js';
import { only } from '../support/examples.js';
import { run, serve } from '../support/shoal.js';
import { noonOf } from '../support/steady.js';

const CONFIG = {
  segmentations: only({ size: { rules: { Big: 'monetary >= 25' }, otherwise: 'Small' } }),
  audiences: { big: { when: 'monetary >= 25' }, small: { when: 'monetary < 25' } },
  expense: false,
};
const SPELLINGS = ['ann@x.org', 'Ann@x.org', 'ANN@X.ORG', 'ann@X.org'];
const [LOWER, MIXED, UPPER] = SPELLINGS;

const sale = (customerId, day, amount = 10) => ({
  type: 'purchase',
  customerId,
  time: noonOf(day),
  amount,
});

/** Each id is given a row first, so that it is stored as written, as formats 1 and 2 stored it. */
async function storedAsWritten(events, partitions = 3) {
  const cluster = new Cluster(partitions, CONFIG);
  for (const event of events) {
    const { state } = cluster.engineOf(event.customerId);
    if (!state.find(event.customerId)) {
      state.save(state.create(event.customerId));
      state.progress.customers++;
    }
    if (event.previousId) {
      const home = cluster.engineOf(event.previousId).state;
      home.save(home.create(event.previousId));
      home.progress.customers++;
    }
    await cluster.send([event]);
    await cluster.drain();
  }
  for (const engine of cluster.engines) engine.transitions.length = engine.changes.length = 0;
  return cluster;
}

async function upgrade(cluster, draws) {
  for (const engine of cluster.engines) {
    engine.state.progress.spelledUpTo = 0;
    const merges = await nextAddressMerges(engine.state);
    await engine.apply(merges);
  }
  await send(cluster, [], draws);
}

async function send(cluster, events, draws) {
  await cluster.send(events);
  await cluster.drain(draws);
}

async function moneyIn(cluster) {
  const money = {};
  for (const engine of cluster.engines)
    for (const id of await engine.state.ids()) money[id] = engine.record(id).features.monetary;
  return money;
}

const announcedBy = ({ engines }) =>
  engines.flatMap((each) => [...each.transitions, ...each.changes]);

test('stored spellings become one customer in silence, whom any spelling reaches and erases', () =>
  fc.assert(
    fc.asyncProperty(
      fc.subarray(SPELLINGS),
      fc.constantFrom(...SPELLINGS),
      fc.infiniteStream(fc.nat(999)),
      async (stored, erased, draws) => {
        const cluster = await storedAsWritten(stored.map((id) => sale(id, 0)));
        await upgrade(cluster, draws);
        for (const engine of cluster.engines) await engine.sweep();
        expect(announcedBy(cluster)).toEqual([]);
        await send(
          cluster,
          SPELLINGS.map((id) => sale(id, 1, 1)),
          draws,
        );
        const money = await moneyIn(cluster);
        expect(Object.values(money)).toEqual([10 * stored.length + 4]);
        if (stored.length === 1 || stored[0] === LOWER) expect(money).toHaveProperty([stored[0]]);

        await send(cluster, [{ type: 'erase', customerId: erased, time: noonOf(2) }], draws);
        await send(
          cluster,
          SPELLINGS.map((id) => sale(id, 1)),
          draws,
        );
        expect(SPELLINGS.flatMap((id) => cluster.keysWith(id))).toEqual([]);
        await send(
          cluster,
          SPELLINGS.map((id) => sale(id, 3, 1)),
          draws,
        );
        expect(await moneyIn(cluster)).toEqual({ [LOWER]: 4 });
      },
    ),
    { numRuns: 30 },
  ));

test('without Kafka, the merge of two stored spellings leaves nothing for a sweep to announce', async () => {
  const cluster = await storedAsWritten([sale(LOWER, 0, 20), sale(MIXED, 0, 20)], 1);
  const [engine] = cluster.engines;
  engine.state.progress.spelledUpTo = 0;
  engine.commit();
  await engine.start();
  await engine.sweep();
  expect([await moneyIn(cluster), announcedBy(cluster)]).toEqual([{ [LOWER]: 40 }, []]);
  expect(engine.record(LOWER).segments.size.name).toBe('Big');
});

test.each([
  [LOWER, MIXED],
  [MIXED, LOWER],
  [MIXED, UPPER],
])('a stored erasure of %s still holds beside a customer %s', async (erased, kept) => {
  const erasure = { type: 'erase', customerId: erased, time: noonOf(2) };
  const cluster = await storedAsWritten([erasure, sale(kept, 3)]);
  await upgrade(cluster);
  await send(cluster, [sale(erased, 1, 500), sale(erased, 4, 1)]);
  expect(await moneyIn(cluster)).toEqual({ [kept]: 11 });
});

test('an address that was merged into another id leads there in any spelling', async () => {
  const merge = { type: 'merge', customerId: 'card', previousId: MIXED, time: noonOf(0) };
  const cluster = await storedAsWritten([merge]);
  await upgrade(cluster);
  await send(
    cluster,
    SPELLINGS.map((id) => sale(id, 1)),
  );
  expect(await moneyIn(cluster)).toEqual({ card: 40 });
});

test.each([LOWER, MIXED])('a merge finds a stored %s by any spelling', async (stored) => {
  const cluster = await storedAsWritten([sale(stored, 0)]);
  await upgrade(cluster);
  const merge = (customerId, previousId) => ({
    type: 'merge',
    customerId,
    previousId,
    time: noonOf(1),
  });
  await send(cluster, [merge(LOWER, UPPER), merge(UPPER, MIXED)]);
  expect(await moneyIn(cluster)).toEqual({ [stored]: 10 });
  await send(cluster, [merge('card', UPPER)]);
  expect(await moneyIn(cluster)).toEqual({ card: 10 });
});

test('routes and commands find an address in any case, and other ids only as they are written', async () => {
  const shoal = await serve({ config: CONFIG });
  await shoal.post([
    sale(MIXED, 0),
    sale(LOWER, 1),
    sale('Ann', 0),
    { ...sale(UPPER, 0), amount: 'x' },
  ]);
  for (const route of ['', '/reasons', '/sales', '/data'])
    expect((await shoal.get(`/customers/${UPPER}${route}`)).status).toBe(200);
  expect((await shoal.get('/customers/ann')).status).toBe(404);
  expect(JSON.parse((await run('get', UPPER, '--url', shoal.url)).stdout)).toMatchObject({
    customerId: LOWER,
    features: { monetary: 20 },
  });
  await fetch(`${shoal.url}/customers/${MIXED}`, { method: 'DELETE' });
  expect((await shoal.get(`/customers/${LOWER}`)).status).toBe(404);
  expect(await (await fetch(`${shoal.url}/dead-letters`)).text()).toBe('');
});
