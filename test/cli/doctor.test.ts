import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from '../../scripts/free-port.js';
import { NOON, shoppers } from '../support/api.js';
import { FORMATS, readFixture } from '../support/fixtures.js';
import { profile, purchase } from '../support/sales.js';
import { configFile, run, serve, start, tempFile, tempFolder, until } from '../support/shoal.js';

test('a sound setup passes, and nothing is created', async () => {
  const folder = tempFolder();
  const { status, stdout } = await run('doctor', '--data', join(folder, 'new'));
  expect(status).toBe(0);
  expect(stdout).toMatch(/^ok +data .*will be created/m);
  expect(readdirSync(folder)).toEqual([]);
});

test('one run names every fault', async () => {
  const brokers = `127.0.0.1:${await freePort()}`;
  const args = ['--data', tempFile('file', ''), '--brokers', brokers];
  const env = { SHOAL_HTTP_HOST: '0.0.0.0', SHOAL_COLOUR: 'blue' };
  const { status, stdout } = await start(['doctor', ...args], { env }).exited;
  expect(status).toBe(1);
  expect(stdout).toMatch(/^warn +config +SHOAL_COLOUR is not a setting/m);
  expect(stdout).toMatch(/^fail +config .*SHOAL_TOKEN/m);
  expect(stdout).toMatch(/^fail +data .*not a folder/m);
  expect(stdout).toMatch(/^fail +brokers .*ECONNREFUSED/m);
});

test('a folder that is in use is reported, and its Shoal goes on', async () => {
  const shoal = await serve();
  expect((await run('doctor', '--data', shoal.data)).stdout).toMatch(/^warn +data .*in use/m);
  expect((await shoal.post({ type: 'view', time: 0 })).status).toBe(202);
});

test('a config that serve would refuse for the stored state fails, running or not, and nothing changes', async () => {
  const config = { currency: { base: 'GBP' } };
  const shoal = await serve({ config });
  const spread = shoppers(40).map(({ customerId }, i) => purchase(customerId, NOON, 5 + i * i));
  await shoal.post([...spread, profile('c1', NOON, { opted_out: true })]);
  await until(async () => (await shoal.get('/segments')).body.segmentations.value);
  const doctor = (change) =>
    run('doctor', '--data', shoal.data, '--config', configFile({ ...config, ...change }));
  const checkAll = async () => {
    for (const [change, message] of [
      [
        { events: { filter: 'channel == "web"' } },
        /^fail +state +An event filter now reads the attribute "channel"/m,
      ],
      [{ currency: { base: 'EUR' } }, /^fail +state +currency.base is EUR/m],
      [
        { segmentations: { value: { pin: true, log: false } } },
        /^fail +state +segmentations.value.pin/m,
      ],
      [
        { audiences: { mail: { when: 'not optedOut' } } },
        /^fail +config +audiences.mail.when: .*nearest: opted_out/m,
      ],
    ])
      expect(await doctor(change)).toMatchObject({
        status: 1,
        stdout: expect.stringMatching(message),
      });
    expect((await doctor({ audiences: { mail: { when: 'not opted_out' } } })).status).toBe(0);
  };
  await checkAll();
  await shoal.stop();
  const state = join(shoal.data, 'state');
  const files = () =>
    readdirSync(state).map((name) => [name, readFileSync(join(state, name), 'base64')]);
  const before = files();
  await checkAll();
  expect(files()).toEqual(before);
});

test('with no customers yet, an unknown attribute is only a warning', async () => {
  const config = configFile({ audiences: { mail: { when: 'not opted_out' } } });
  const { status, stdout } = await run('doctor', '--data', tempFolder(), '--config', config);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /^warn +config +audiences.mail.when: no customer has an attribute opted_out/m,
  );
});

test.each(FORMATS)(
  'a folder of %s is checked without being upgraded, and a newer format fails',
  async (format) => {
    const { files, config } = readFixture(format, 'folder');
    const data = tempFolder();
    for (const [name, bytes] of Object.entries(files)) {
      mkdirSync(dirname(join(data, name)), { recursive: true });
      writeFileSync(join(data, name), bytes, 'base64');
    }
    const doctor = async (change) =>
      (await run('doctor', '--data', data, '--config', configFile({ ...config, ...change })))
        .stdout;
    expect(await doctor({})).toMatch(/^ok +state +the config fits/m);
    expect(await doctor({ events: { filter: 'till > 1' } })).toMatch(
      /^fail +state +An event filter/m,
    );
    expect(readFileSync(join(data, 'shoal.json'), 'base64')).toBe(files['shoal.json']);
    writeFileSync(join(data, 'shoal.json'), '{"format":99,"runtime":"embedded"}');
    expect(await doctor({})).toMatch(/^fail +data .*format 99/m);
  },
);
