import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import {
  DAYS,
  holdingsOf,
  idsIn,
  noonOn,
  shopConfig,
  succeed,
  untidyShop,
} from '../support/backup-shop.js';
import { follow } from '../support/embedded.js';
import { Receiver } from '../support/receiver.js';
import { purchase } from '../support/sales.js';
import { eventsFile, run, serve, start, tempFolder, until, withScript } from '../support/shoal.js';

const pathOf = (name) => join(tempFolder(), name);
const LIGHT = shopConfig();

async function smallBackup() {
  const [shoal, file] = [await serve({ config: LIGHT }), pathOf('backup')];
  await shoal.post(['ann', 'bob'].map((id) => purchase(id, noonOn(1))));
  await succeed('backup', file, '--url', shoal.url);
  return { shoal, file };
}

test('everything carries over, waiting deliveries go out once, and nobody is announced again', async () => {
  const receiver = await new Receiver().start();
  onTestFinished(() => receiver.stop());
  const stuck = () => receiver.requests[0].customerId;
  receiver.answer = ({ customerId }) => (customerId === stuck() ? 500 : 200);
  vi.stubEnv('SHOAL_AUDIENCE_BIG_SECRET', receiver.secret);
  const config = shopConfig({ webhook: receiver.url });
  config.segmentations.rfm = { pin: true };
  const old = await serve({ config });
  const branded = { when: 'bought(brand == "Own") > 0', holdout: 0.5 };
  await old.get('/audiences/branded', { method: 'PUT', body: JSON.stringify(branded) });
  const events = untidyShop(2, 3);
  const product = {
    type: 'product',
    itemId: 'item-1',
    time: noonOn(0),
    attributes: { brand: 'Own' },
  };
  await old.post([product, ...events, { type: 'erase', customerId: 'owner3', time: noonOn(DAYS) }]);
  await old.post([{ type: 'nap', customerId: 'owner4' }]);
  for (const name of ['right', 'wrong'])
    await succeed(
      'send',
      eventsFile([purchase(name, noonOn(DAYS))]),
      '--import',
      name,
      '--url',
      old.url,
    );
  await succeed('undo', 'wrong', '--url', old.url);
  const view = async (shoal) => {
    const [segments, audiences, ...others] = await Promise.all(
      ['/segments', '/audiences', '/audiences/branded', '/imports', '/dead-letters'].map(
        async (path) => (await shoal.get(path)).body,
      ),
    );
    const { big, branded } = audiences.audiences;
    expect([segments.loading, big.isApplied, branded.isApplied]).toEqual([false, true, true]);
    expect(big.delivery.waiting).toBe(1);
    const { modelVersion, segments: learned } = segments.segmentations.rfm;
    return {
      rfm: [modelVersion, learned.map(({ id, name, size }) => [id, name, size])],
      audiences: [{ ...big, delivery: undefined }, branded],
      others,
      customers: await holdingsOf(shoal, [...idsIn(events), 'right', 'wrong']),
    };
  };
  await until(async () => (await old.customer('regular')).segments.rfm);
  const [file, data] = [pathOf('backup'), pathOf('data')];
  let backedUp;
  const before = await until(async () => {
    const seen = await view(old);
    backedUp = await run('backup', file, '--url', old.url);
    expect(await view(old)).toEqual(seen);
    return seen;
  }, 30_000);
  expect(backedUp).toMatchObject({
    stdout: expect.stringMatching(/^Wrote \d+ customers as of 20/),
    stderr: expect.stringMatching(/Copying the customers: \d+%/),
  });
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const last = await follow(old, '0');
  await old.post([purchase('after', noonOn(DAYS))]);
  await until(() => last.some(({ customerId }) => customerId === 'after'));
  await old.stop();

  await succeed('restore', file, '--data', data);
  const shoal = await serve({ data, config });
  await until(async () => expect(await view(shoal)).toEqual(before) ?? true, 10_000);
  const journal = await follow(shoal, '0');
  const kept = last.filter(({ customerId }) => customerId !== 'after');
  await until(() => journal.length >= kept.length);
  expect([...journal]).toEqual(kept);

  const delivered = receiver.taken.length;
  receiver.answer = () => 200;
  await shoal.post(events.filter(({ id }) => id).concat(purchase('owner3', noonOn(1))));
  await until(() => receiver.taken.length > delivered);
  expect(receiver.taken.slice(delivered)).toMatchObject([
    { customerId: stuck(), change: 'entered' },
  ]);
  expect(await holdingsOf(shoal, Object.keys(before.customers))).toEqual(before.customers);
  expect(await shoal.metric('shoal_transitions_total')).toBe(0);
});

test('a backup that is taken while events flow holds whole requests only', async () => {
  const old = await serve({ config: LIGHT });
  const ids = Array.from({ length: 200 }, (_, i) => `c${i}`);
  const round = () => old.post(ids.map((id) => purchase(id, noonOn(1), 1)));
  await round();
  let isOver = false;
  const flowing = (async () => {
    while (!isOver) await round();
  })();
  const [file, data] = [pathOf('backup'), pathOf('data')];
  await succeed('backup', file, '--url', old.url).finally(() => (isOver = true));
  await flowing;
  await succeed('restore', file, '--data', data);
  const { body } = await (await serve({ data, config: LIGHT })).get('/customers?limit=1000');
  expect(body.members).toHaveLength(ids.length);
  expect(new Set(body.members.map(({ features }) => features.monetary)).size).toBe(1);
});

test('a damaged or partial file is refused, and nothing is made', async () => {
  const { file } = await smallBackup();
  const whole = readFileSync(file);
  const flipped = (at) => Buffer.from(whole).fill(whole[at] ^ 1, at, at + 1);
  const places = Array.from({ length: 12 }, (_, i) => Math.floor((i * (whole.length - 1)) / 11));
  const [bad, data] = [pathOf('bad'), pathOf('data')];
  for (const bytes of [
    ...places.map(flipped),
    ...places.map((at) => whole.subarray(0, at)),
    Buffer.concat([whole, whole]),
  ]) {
    writeFileSync(bad, bytes);
    const { status, stderr } = await run('restore', bad, '--data', data);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/bad is (damaged|incomplete|not a backup)/),
    ]);
  }
  expect((await run('restore', file, '--erasures', bad, '--data', data)).status).toBe(1);
  expect(await succeed('restore', file, '--check', '--data', data)).toContain(
    'is whole. It holds 2 customers',
  );
  expect(existsSync(data)).toBe(false);
});

test('a restore needs an empty folder, and a backup that fails keeps the last one', async () => {
  const { shoal, file } = await smallBackup();
  const kept = readFileSync(file);
  const refusalOf = async (...args) => (await run(...args)).stderr;
  expect(await refusalOf('restore', file, '--data', shoal.data)).toContain('in use by another');
  expect(await refusalOf('backup', file, '--data', shoal.data)).toContain('with --url');
  await shoal.stop();
  expect(await refusalOf('restore', file, '--data', shoal.data)).toContain('is not empty');
  expect(await refusalOf('backup', file, '--url', shoal.url)).toContain('Cannot reach Shoal');
  expect(await refusalOf('backup', file, '--data', pathOf('typo'))).toContain('holds no state');
  expect([readFileSync(file), readdirSync(join(file, '..'))]).toEqual([kept, ['backup']]);

  const unused = await serve({ config: LIGHT });
  const empty = pathOf('empty');
  await succeed('backup', empty, '--url', unused.url);
  await unused.stop();
  expect(await succeed('restore', empty, '--data', unused.data)).toContain('Restored 0 customers');
  await succeed('restore', file, '--data', unused.data);
  expect(await (await serve({ data: unused.data, config: LIGHT })).customer('ann')).toBeDefined();
});

test('after a kill in the middle of a restore no service starts, until the restore is run again', async () => {
  const { file } = await smallBackup();
  const data = pathOf('data');
  const killed = start(['restore', file, '--data', data], { env: withScript('die-in-restore.js') });
  expect((await killed.exited).status).toBeNull();
  await expect(serve({ data, config: LIGHT })).rejects.toThrow('did not finish');
  expect((await run('doctor', '--data', data)).stdout).toContain('did not finish');
  await succeed('restore', file, '--data', data);
  expect(await (await serve({ data, config: LIGHT })).customer('bob')).toBeDefined();
});

test('erasures made after a backup are carried over from the old folder', async () => {
  const [old, file, list, data] = [
    await serve({ config: LIGHT }),
    ...['backup', 'list', 'data'].map(pathOf),
  ];
  await old.post([
    ...['forgotten', 'bob'].map((id) => purchase(id, noonOn(1))),
    { type: 'nap', customerId: 'forgotten' },
  ]);
  await succeed('backup', file, '--url', old.url);
  await old.get('/customers/forgotten', { method: 'DELETE' });
  await old.stop();
  await succeed('backup', list, '--data', old.data, '--erasures-only');
  expect((await run('restore', list, '--data', data)).stderr).toContain('only a list of erasures');
  expect(await succeed('restore', file, '--data', data, '--erasures', list)).toContain(
    'Left out 1 customer',
  );

  const stored = readdirSync(join(data, 'state')).map((name) =>
    readFileSync(join(data, 'state', name), 'latin1'),
  );
  expect([stored.join().includes('forgotten'), stored.join().includes('bob')]).toEqual([
    false,
    true,
  ]);
  const shoal = await serve({ data, config: LIGHT });
  await shoal.post([purchase('forgotten', noonOn(2))]);
  expect(await shoal.customer('forgotten')).toBeUndefined();
  await succeed('backup', file, '--url', shoal.url);
  expect(
    (await run('restore', file, '--erasures', list, '--data', pathOf('other'))).stderr,
  ).toContain('needs a later one');
});
