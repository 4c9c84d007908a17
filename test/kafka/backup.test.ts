import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { BackupFile } from '../../src/runtime/backup/backup-file.js';
import { Api, pagesOf } from '../support/api.js';
import {
  DAYS,
  holdingsOf,
  idsIn,
  noonOn,
  shopConfig,
  succeed,
  untidyShop,
} from '../support/backup-shop.js';
import { Changes } from '../support/changes.js';
import { assigned, TestDeployment } from '../support/kafka.js';
import { Receiver } from '../support/receiver.js';
import { chunks, purchase, shopEvents } from '../support/sales.js';
import { configFile, run, serve, start, tempFolder, until, withScript } from '../support/shoal.js';
import { differences, recount } from '../support/verifier.js';
import { receipt, TILL } from '../support/webhook-bodies.js';

const pathOf = (name) => join(tempFolder(), name);
const flagsOf = (kafka, config) => ['--config', configFile(kafka.configWith(config))];

async function countOf(file, kind) {
  let count = 0;
  for await (const { body } of (await BackupFile.check(file)).parts([kind])) count += body.length;
  return count;
}

async function versionsIn(file) {
  for await (const { body } of (await BackupFile.check(file)).parts(['models']))
    return Object.fromEntries(body.map(({ name, version }) => [name, version]));
}

const expectRecount = (shoal, events) =>
  until(async () => {
    const members = (await pagesOf([new Api(shoal.url)], '/customers', 1_000)).flat();
    const records = new Map(members.map((each) => [each.customerId, each]));
    expect(differences(recount(events), records).slice(0, 3)).toEqual([]);
    return true;
  }, 60_000);

test('a shop moves from a folder to Kafka, to more partitions and back, and nobody is announced again', async (context) => {
  const receiver = await new Receiver().start();
  onTestFinished(() => receiver.stop());
  const stuck = () => receiver.requests[0].customerId;
  receiver.answer = ({ customerId }) => (customerId === stuck() ? 500 : 200);
  vi.stubEnv('SHOAL_AUDIENCE_BIG_SECRET', receiver.secret);
  const config = shopConfig({ webhook: receiver.url });
  config.segmentations.rfm = { pin: true };
  const events = untidyShop(4, 3);
  const folder = await serve({ config });
  const branded = { when: 'bought(brand == "Own") > 0', holdout: 0.5 };
  await folder.get('/audiences/branded', { method: 'PUT', body: JSON.stringify(branded) });
  await folder.post([
    { type: 'product', itemId: 'item-1', time: noonOn(0), attributes: { brand: 'Own' } },
    ...events,
    { type: 'erase', customerId: 'owner3', time: noonOn(DAYS) },
    { type: 'nap', customerId: 'owner4' },
  ]);
  await until(async () => (await folder.customer('regular')).segments.rfm);
  const view = async (shoal) => {
    const { big, branded } = (await shoal.get('/audiences')).body.audiences;
    expect([big.isApplied, branded.isApplied, big.delivery.waiting]).toEqual([true, true, 1]);
    const counts = [big, branded].map(({ members, heldOut, sizes }) => [members, heldOut, sizes]);
    const letters = (await shoal.get('/dead-letters')).body.match(/"reason":"[^,]*/g);
    return { counts, letters, customers: await holdingsOf(shoal, idsIn(events)) };
  };
  const file = pathOf('backup');
  const before = await until(async () => {
    const seen = await view(folder);
    await succeed('backup', file, '--url', folder.url);
    expect(await view(folder)).toEqual(seen);
    expect(Object.keys(await versionsIn(file))).toContain('products.recommendations');
    return seen;
  });
  await folder.stop();
  const delivered = receiver.taken.length;
  const expectSame = async (shoal) => {
    await until(async () => expect(await view(shoal)).toEqual(before) ?? true, 60_000);
    expect(await shoal.metric('shoal_transitions_total')).toBe(0);
  };

  for (const partitions of [3, 4]) {
    const kafka = new TestDeployment(context, { partitions });
    expect(await succeed('restore', file, ...flagsOf(kafka, config))).toContain(
      `${partitions} partitions`,
    );
    const { models } = await kafka.outputs();
    const versions = await versionsIn(file);
    await until(() => models().size === Object.keys(versions).length);
    for (const [name, { version }] of models()) expect(version).toBe(versions[name]);
    const shoal = await kafka.serve({ config });
    await shoal.post([...events.filter(({ id }) => id), purchase('owner3', noonOn(1))]);
    await until(() => kafka.isCaughtUp());
    await expectSame(shoal);
    const { records } = await kafka.outputs();
    const customers = Object.values(before.customers).flatMap((each) => each?.customerId ?? []);
    await until(() => expect(new Set(records().keys())).toEqual(new Set(customers)) ?? true);
    for (const name of ['transitions', 'audiences']) {
      const ends = await (await kafka.admin()).fetchTopicOffsets(kafka.topic(name));
      expect(ends.map(({ high }) => high)).toEqual(Array(partitions).fill('0'));
    }
    // The first is backed up while it runs, and the second from its topics alone.
    if (partitions === 3) await succeed('backup', file, '--url', shoal.url);
    await shoal.stop();
    if (partitions === 4) await succeed('backup', file, ...flagsOf(kafka, config));
    expect((await run('restore', file, ...flagsOf(kafka, config))).stderr).toContain(
      'is not empty',
    );
  }

  const data = pathOf('data');
  await succeed('restore', file, '--data', data);
  await expectSame(await serve({ data, config }));
  receiver.answer = () => 200;
  await until(() => receiver.taken.length > delivered);
  expect(receiver.taken.slice(delivered)).toMatchObject([{ customerId: stuck() }]);
});

test('a backup of two busy instances counts every event once, in a folder and on other partitions', async (context) => {
  const old = new TestDeployment(context, { partitions: 3 });
  const { id: _, ...map } = TILL.map;
  const config = { ...shopConfig(), sources: { tills: { ...TILL, map, topic: old.topic('pos') } } };
  await old.createTopic('pos', 4);
  const instances = await Promise.all([old.serveProcess({ config }), old.serve({ config })]);
  await until(() => instances.every((shoal) => assigned(shoal).length > 0));

  // No event has an id that could hide a repeat, and most are sent to the wrong partition.
  const changes = new Changes(7);
  const days = chunks(shopEvents(60, { ids: false }), 40).map((day) => changes.of(day));
  const logs = { [old.topic('events')]: [[], [], []], [old.topic('pos')]: [[], [], [], []] };
  const send = (name, pairs) => {
    const log = logs[old.topic(name)];
    const messages = pairs.map(([event, value], i) => {
      log[i % log.length].push(event);
      return { partition: i % log.length, value: JSON.stringify(value ?? event) };
    });
    return old.sendMessages(messages, name);
  };
  const sale = (i) => {
    const [customerId, time] = [`card${i % 13}`, new Date(noonOn(1)).toISOString()];
    const lines = [11.98, 8.02].map((amount, line) => ({ amount, quantity: 2 - line }));
    return [
      { type: 'purchase', customerId, time, lines },
      receipt(i, customerId, { closedAt: time }),
    ];
  };
  let isOver = false;
  const flowing = (async () => {
    for (let turn = 0; !isOver || turn < days.length; turn++) {
      await send(
        'events',
        (days[turn] ?? []).map((event) => [event]),
      );
      await send(
        'pos',
        [0, 1, 2, 3].map((i) => sale(4 * turn + i)),
      );
      await sleep(40);
    }
  })();
  const file = pathOf('backup');
  await until(() => logs[old.topic('pos')][0].length > days.length / 3);
  await until(async () => {
    await succeed('backup', file, '--url', instances[1].url);
    return (await countOf(file, 'forwarded')) > 0;
  }).finally(() => (isOver = true));
  await flowing;
  expect(existsSync(join(instances[1].data, 'backup-in-progress'))).toBe(false);
  await send(
    'events',
    changes.rest().map((event) => [event]),
  );
  await Promise.all(instances.map((shoal) => shoal.stop()));

  const { topics } = (await BackupFile.check(file)).header;
  const read = topics.flatMap(({ topic, positions }) =>
    positions.flatMap(({ partition, offset }) => logs[topic][partition].slice(0, offset)),
  );
  const all = Object.values(logs).flat(2);
  expect(read.length).toBeLessThan(all.length);
  const data = pathOf('data');
  await succeed('restore', file, '--data', data);
  const folder = await serve({ data, config });
  await expectRecount(folder, read);

  const kafka = { inputTopic: old.topic('events') };
  const grown = new TestDeployment(context, { kafka });
  const restoring = ['restore', file, '--partitions', '5', ...flagsOf(grown, config)];
  expect((await run(...restoring)).stderr).toContain('has 3 partitions');
  const topicPartitions = [{ topic: kafka.inputTopic, count: 5 }];
  await (await old.admin()).createPartitions({ topicPartitions });
  expect(await until(() => succeed(...restoring))).toContain(
    'events will be read from where the backup stood',
  );
  const shoal = await grown.serve({ config });
  await expectRecount(shoal, all);
  await shoal.stop();

  // The folder remembers the offsets too.
  const shrunk = new TestDeployment(context, { kafka: { ...kafka, acceptGrownInput: true } });
  await succeed('backup', file, '--url', folder.url);
  await succeed('restore', file, '--partitions', '2', ...flagsOf(shrunk, config));
  await expectRecount(await shrunk.serve({ config }), all);
});

test('a killed restore starts no service and can be finished, with the erasures of the old topics', async (context) => {
  const config = shopConfig();
  const old = new TestDeployment(context, { partitions: 2 });
  const running = await old.serve({ config });
  await old.send([
    ...['forgotten', 'bob'].map((id) => purchase(id, noonOn(1))),
    { type: 'nap', customerId: 'bob' },
  ]);
  await old.send([
    { type: 'nap', customerId: 'earlier' },
    { type: 'erase', customerId: 'earlier', time: noonOn(1) },
  ]);
  const [file, list] = ['backup', 'list'].map(pathOf);
  await succeed('backup', file, '--url', running.url);
  await running.get('/customers/forgotten', { method: 'DELETE' });
  await succeed('backup', list, '--url', running.url, '--erasures-only');
  await running.stop();

  const kafka = new TestDeployment(context, { partitions: 3 });
  const unused = await kafka.serve({ config });
  const restoring = ['restore', file, '--erasures', list, ...flagsOf(kafka, config)];
  expect((await run(...restoring)).stderr).toContain('Stop it first');
  await unused.stop();
  const killed = start(restoring, { env: withScript('die-in-restore.js') });
  expect((await killed.exited).status).toBeNull();
  expect(await kafka.launch({ config }).exited).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('has not finished'),
  });
  expect((await run('restore', file, ...flagsOf(kafka, config))).stderr).toContain(
    'unfinished restore of another',
  );
  expect(await succeed(...restoring)).toMatch(
    /Left out 1 customer.*old input .* will not be read/s,
  );

  const shoal = await kafka.serve({ config, data: unused.data });
  await kafka.send(['forgotten', 'bob'].map((id) => purchase(id, noonOn(2))));
  await until(() => kafka.isCaughtUp());
  await until(async () => (await shoal.customer('bob')).features.frequency === 2);
  expect(await shoal.customer('forgotten')).toBeUndefined();
  expect((await shoal.get('/dead-letters')).body.trim().split('\n')).toHaveLength(1);
});

test('offsets of a topic that was made again are used only when asked for', async (context) => {
  const config = shopConfig();
  const old = new TestDeployment(context, { partitions: 1 });
  const running = await old.serve({ config });
  await old.send([purchase('ann', noonOn(1))]);
  const file = pathOf('backup');
  await succeed('backup', file, '--url', running.url);
  await running.stop();
  const admin = await old.admin();
  await admin.deleteTopics({ topics: [old.topic('events')] });
  await until(async () => !(await admin.listTopics()).includes(old.topic('events')));
  await old.createTopic('events', 1);
  old.sender = undefined;
  await old.send([purchase('ann', noonOn(2)), purchase('ann', noonOn(3))]);

  for (const [choice, frequency] of [
    ['keep', 2],
    ['discard', 3],
  ]) {
    const kafka = new TestDeployment(context, { kafka: { inputTopic: old.topic('events') } });
    const restoring = ['restore', file, ...flagsOf(kafka, config)];
    expect((await run(...restoring)).stderr).toContain('--offsets keep');
    await succeed(...restoring, '--offsets', choice);
    const shoal = await kafka.serve({ config });
    await until(
      async () =>
        (await shoal.customer('ann')).features.recencyDays === 0 &&
        (await shoal.customer('ann')).features.frequency === frequency,
    );
    await shoal.stop();
  }
});

test('the topics of a killed deployment can be backed up, though a transaction is open', async (context) => {
  const config = shopConfig();
  const old = new TestDeployment(context, { partitions: 2 });
  const killed = await old.serveProcess({ config, env: withScript('die-before-commit.js') });
  await old.send([purchase('ann', noonOn(1))]);
  await until(() => killed.customer('ann'));
  await old.send(
    ['bob', 'cat', 'dan', 'eve'].map((id) => purchase(id, noonOn(1))),
    () => 'till',
  );
  await killed.exited;
  const file = pathOf('backup');
  const { stderr } = await run('backup', file, ...flagsOf(old, config));
  expect(stderr).toContain('About 4 messages in Kafka had not been read');
  const data = pathOf('data');
  expect(await succeed('restore', file, '--data', data, ...flagsOf(old, config))).toContain(
    'Restored 1 customer ',
  );
});

test('a restore under the same prefix keeps the output topics, and repeats no dead letter', async (context) => {
  const config = shopConfig();
  const kafka = new TestDeployment(context, { partitions: 2 });
  const old = await kafka.serve({ config });
  await kafka.send([purchase('ann', noonOn(1)), { type: 'nap', customerId: 'ann' }]);
  const file = pathOf('backup');
  await succeed('backup', file, '--url', old.url);
  await kafka.send([purchase('ann', noonOn(2))]);
  await until(() => kafka.isCaughtUp());
  await old.stop();
  const restoring = ['restore', file, ...flagsOf(kafka, config)];
  const topics = /delete the topics (.*)\./.exec((await run(...restoring)).stderr)[1].split(', ');
  await (await kafka.admin()).deleteTopics({ topics });
  await until(() => succeed(...restoring));
  const shoal = await kafka.serve({ config, data: old.data });
  await until(async () => (await shoal.customer('ann')).features.monetary === 20);
  expect((await shoal.get('/dead-letters')).body.trim().split('\n')).toHaveLength(1);
});
