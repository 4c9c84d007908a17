// A deployment that is backed up and restored with another number of partitions, beside one that is left alone.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { waitingOf } from '../../src/audiences/outbox/rows.js';
import { hashText } from '../../src/base/hashing.js';
import { hexOf, TABLES } from '../../src/customers/row-key.js';
import { dataOf } from '../../src/engine/customer-data.js';
import { ownerIdOf } from '../../src/engine/order-owners.js';
import { STATE_PREFIXES } from '../../src/engine/partition-state.js';
import { homePartition } from '../../src/kafka/message.js';
import { BackupFile } from '../../src/runtime/backup/backup-file.js';
import { LaterErasures } from '../../src/runtime/backup/erasures.js';
import { toFrames } from '../../src/runtime/backup/frames.js';
import { packAll } from '../../src/runtime/backup/parts.js';
import { restore } from '../../src/runtime/backup/restore.js';
import { ROW_PREFIXES } from '../../src/runtime/backup/row-kinds.js';
import { partsOf } from '../../src/runtime/backup/take-backup.js';
import { textFormat } from '../../src/store/record-format.js';
import { DAYS, idsIn, noonOn, shopConfig, untidyShop } from '../support/backup-shop.js';
import { Cluster } from '../support/cluster.js';
import { chunks, purchase } from '../support/sales.js';
import { tempFolder } from '../support/shoal.js';

const CONFIG = shopConfig({ webhook: 'http://127.0.0.1:1/never-called' });
const ORDER_KEYS = [0, 1, 2, 3].map((i) => `shop/k${i}`);
const erase = (customerId, day) => ({ type: 'erase', customerId, time: noonOn(day) });

function clusterOf(count) {
  const cluster = new Cluster(count, CONFIG);
  cluster.homeOf = (id) => homePartition(id, count);
  return cluster;
}

let moment = 0;

async function backUp({ engines }, hasOnlyErasures = false) {
  const scan = async (range) => {
    const found = await Promise.all(engines.map(({ disk }) => disk.scan(range)));
    return found
      .flatMap((rows, partition) => rows.map(([key, record]) => ({ partition, key, record })))
      .sort((a, b) => (a.key < b.key ? -1 : 1))
      .slice(0, range.limit);
  };
  const snapshot = {
    header: {
      runtime: 'kafka',
      partitions: engines.length,
      takenAt: ++moment,
      topics: [],
      unread: 0,
    },
    ownPrefixes: [],
    scan,
    async *batches(prefix) {
      yield* chunks(await scan({ prefix }), 7);
    },
    has: (partition, key) => engines[partition].disk.rows.has(key),
    models: async () => [],
    async *messages() {},
  };
  const file = join(tempFolder(), 'backup');
  await writeFile(file, toFrames(packAll(partsOf(snapshot, { hasOnlyErasures }))));
  return BackupFile.check(file);
}

async function restored(backup, count, later = new LaterErasures()) {
  const cluster = clusterOf(count);
  const { engines } = cluster;
  const write = async ({ records }) => records.map((each, i) => engines[i].disk.write(each));
  await restore(backup, later, { partitions: count, write, finish() {} }, engines[0].settings);
  for (const engine of engines) engine.restart();
  return cluster;
}

/** Restores it, and gives the copy the messages that are in flight. */
async function moved(from, count) {
  const cluster = await restored(await backUp(from), count);
  for (const [name, queue] of from.queues) cluster.queues.set(`old ${name}`, [...queue]);
  return cluster;
}

function stateOf(cluster, ids) {
  const ofId = (id) => {
    const { state, partition, wallTime } = cluster.engineOf(id);
    const customer = state.find(id);
    // Each old partition had a clock of its own.
    const { asOf: _, features, ...data } = customer ? dataOf(customer, partition, wallTime) : {};
    return {
      data,
      totals: features && [features.frequency, features.monetary, features.items],
      filtered: customer?.filtered.map(({ filter, ledger }) => [filter, ledger]),
      categories: customer?.categories,
      summary: customer?.sales.summary(),
      memberships: customer?.memberships,
      alias: state.aliasOf(id),
      pending: state.pendingMergesOf(id),
      erasedAt: state.erasureTime(id),
      waiting: waitingOf(state.rows, id),
    };
  };
  const sum = (name) => cluster.engines.reduce((all, { state }) => all + state.progress[name], 0);
  return {
    ...Object.fromEntries(ids.map((id) => [id, ofId(id)])),
    owners: ORDER_KEYS.map((key) => ownerIdOf(cluster.engineOf(key).state.rows, key)),
    counters: ['customers', 'aliases', 'pendingMerges', 'outboxRows'].map(sum),
  };
}

/** What does not depend on the order in which partitions take their messages. */
const outcomeOf = (cluster, ids) =>
  ids.map((id) => {
    const { totals, categories, data, erasedAt } = stateOf(cluster, [id])[id];
    return [id, totals, categories, data.attributes, data.otherIds?.toSorted(), erasedAt];
  });

test('any number of partitions becomes any other, with messages in flight, and goes on alike', async () => {
  const count = fc.integer({ min: 1, max: 6 });
  const property = fc.asyncProperty(
    fc.integer({ min: 1, max: 1_000 }),
    fc.tuple(count, count, count),
    fc.nat(20),
    async (seed, [first, second, third], delivered) => {
      const events = untidyShop(seed, 1);
      const ids = idsIn(events);
      const [early, middle, late] = chunks(events, Math.ceil(events.length / 3));
      const untouched = clusterOf(first);
      await untouched.send(early);
      await untouched.drain();
      await untouched.send([erase('owner1', DAYS), erase(ids[0], 5), erase('stranger', DAYS)]);
      await untouched.drain();
      await untouched.send(middle);
      for (let left = delivered; left > 0; left--) await untouched.deliver(seed + left);

      const once = await moved(untouched, second);
      const twice = await moved(once, third);
      const all = [...ids, 'stranger'];
      expect(stateOf(once, all)).toEqual(stateOf(untouched, all));
      expect(stateOf(twice, all)).toEqual(stateOf(untouched, all));

      for (const cluster of [untouched, twice]) {
        await cluster.drain();
        await cluster.send([
          ...late,
          ...early.filter(({ id }) => id),
          purchase('stranger', noonOn(1)),
        ]);
        await cluster.drain();
      }
      expect(outcomeOf(twice, all)).toEqual(outcomeOf(untouched, all));
    },
  );
  await fc.assert(property, { numRuns: 5 });
});

test('the first sweep after a restore publishes every record, and announces nobody', async () => {
  const old = clusterOf(3);
  const events = [
    ...untidyShop(3, 1),
    { type: 'view', customerId: 'browser', itemId: 'x', time: noonOn(DAYS) },
  ];
  await old.send(events);
  await old.drain();
  for (const engine of old.engines) {
    await engine.send({ type: 'view', time: noonOn(DAYS) });
    await engine.sweep();
  }
  const { engines } = await restored(await backUp(old), 2);
  for (const engine of engines) await engine.sweep();
  const published = engines.flatMap((engine) => [...engine.published.keys()]);
  expect(published.sort()).toEqual(
    idsIn(events)
      .filter((id) => old.engineOf(id).customer(id))
      .sort(),
  );
  expect(engines.flatMap(({ transitions, changes }) => [...transitions, ...changes])).toEqual([]);
  const highest = Math.max(...old.engines.map(({ transitions }) => transitions.length));
  expect(engines.map(({ state }) => state.progress.transitions)).toEqual([highest, highest]);
});

test('later erasures leave no row of those customers, and keep one who had returned before the backup', async () => {
  const old = clusterOf(4);
  const merge = { type: 'merge', customerId: 'regular', previousId: 'old-card', time: noonOn(1) };
  await old.send([
    ...untidyShop(5, 1),
    merge,
    erase('returner', 1),
    purchase('returner', noonOn(2)),
  ]);
  await old.drain();
  const backup = await backUp(old);
  const owner = `owner${DAYS - 1}`;
  // The erasure has not reached the alias when the list is taken.
  await old.send([erase('regular', DAYS + 1), erase(owner, DAYS + 1), erase('newcomer', DAYS + 1)]);
  const later = await LaterErasures.between(backup, await backUp(old, true));
  expect(later.marks.size).toBe(3);

  const cluster = await restored(backup, 3, later);
  const ids = ['regular', 'old-card', owner, 'newcomer'];
  await cluster.send(ids.map((id) => purchase(id, noonOn(DAYS))));
  expect(ids.map((id) => cluster.engineOf(id).customer(id))).toEqual(ids.map(() => undefined));
  expect([...cluster.keysWith('old-card'), ...cluster.keysWith(owner)]).toEqual([]);
  // Only the notice for the webhook names them, as it does in the old deployment.
  expect(cluster.keysWith('regular')).toEqual(
    old.keysWith('regular').filter((key) => key[0] === 'D'),
  );
  expect(cluster.engineOf('returner').record('returner').features.frequency).toBe(1);
});

test('every kind of row is known to the backup, and a row of another kind fails it', async () => {
  expect(ROW_PREFIXES).toEqual(expect.arrayContaining(STATE_PREFIXES));
  const cluster = clusterOf(1);
  const [{ disk }] = cluster.engines;
  const history = {
    type: 'view',
    customerId: 'past',
    itemId: 'x',
    time: noonOn(DAYS),
    historic: true,
  };
  await cluster.send([...untidyShop(1, 1), history]);
  // So the property above has rows of every table. Products are in the tests of the services.
  const tables = new Set([...disk.rows.keys()].map((key) => key.charCodeAt(0)));
  expect(Object.keys(TABLES).filter((name) => !tables.has(TABLES[name]))).toEqual(['products']);
  for (const key of ['Z00000000ann/0', 'coupons/1', 'labels-2']) {
    disk.write([[key, textFormat.encode(key, '')]]);
    await expect(backUp(cluster)).rejects.toThrow('a row of an unknown kind');
    disk.write([[key, null]]);
  }
});

test('an undo that is under way goes on in the new partitions', async () => {
  const old = clusterOf(2);
  const shoalOrigin = 'import/1/wrong';
  const ids = Array.from({ length: 400 }, (_, i) => `c${i}`);
  await old.send(
    ids.flatMap((id) => [purchase(id, noonOn(1), 5), purchase(id, noonOn(2), 7, { shoalOrigin })]),
  );
  const request = { id: 'undo', origins: [shoalOrigin], from: 0, to: 1e15, isDryRun: false };
  for (const [i, engine] of old.engines.entries()) {
    engine.partition.undos.request(request);
    await engine.sweep(1 + i);
  }
  const cluster = await restored(await backUp(old), 3);
  const moneyOf = () => new Set(ids.map((id) => cluster.engineOf(id).record(id).features.monetary));
  expect(moneyOf()).toEqual(new Set([5, 12]));
  let sales = 0;
  for (const engine of cluster.engines) {
    await engine.settle();
    sales += engine.partition.undos.request(request).sales;
    expect(engine.partition.imports.isUndone(shoalOrigin)).toBe(true);
    expect(engine.partition.load.status.phase).toBe('over');
  }
  expect([moneyOf(), sales]).toEqual([new Set([5]), ids.length]);
  const tallies = cluster.engines.flatMap(({ partition }) => partition.imports.list());
  expect(tallies.reduce((sum, { rows }) => sum + rows.new, 0)).toBe(ids.length);
});

test('totals that a change of a product has made out of date are still computed again', async () => {
  const old = clusterOf(1);
  const product = (day, category) => ({
    type: 'product',
    itemId: 'x',
    time: noonOn(day),
    category,
  });
  await old.engines[0].send(product(0, 'tea'), purchase('ann', noonOn(1), 5, { itemId: 'x' }));
  await old.engines[0].send(product(2, 'cake'));
  const [engine] = (await restored(await backUp(old), 1)).engines;
  await engine.start();
  expect(engine.customer('ann').categories).toEqual([{ name: 'cake', spent: 50_000 }]);
});

test('a large state comes in slices of bounded size, and no customer is split between two', async () => {
  const cluster = clusterOf(1);
  const [{ disk }] = cluster.engines;
  const put = (key, bytes) => disk.write([[key, textFormat.encode(key, 'x'.repeat(bytes))]]);
  for (let i = 0; i < 300; i++) {
    const name = `${hexOf(hashText(`c${i}`))}c${i}`;
    put(`C${name}`, 2_000);
    for (let page = 0; page < i % 20; page++) put(`${page % 3 ? 'R' : 'X'}${name}/${page}`, 1_000);
  }
  const slices = [];
  for await (const { body } of (await backUp(cluster)).parts(['rows'])) slices.push(body);
  expect(
    slices
      .flat()
      .map(({ key }) => key)
      .sort(),
  ).toEqual([...disk.rows.keys()].sort());
  const hashes = slices.flatMap((rows) => [...new Set(rows.map(({ key }) => key.slice(1, 9)))]);
  expect([slices.length, hashes.length]).toEqual([4, 300]);
});
