// The embedded service and a real receiver.
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { Poster } from '../../src/service/webhooks/post.js';
import { idsOf, NOON, shoppers } from '../support/api.js';
import { newSecret, Receiver, storiesOf } from '../support/receiver.js';
import { purchase } from '../support/sales.js';
import {
  configFile,
  launch,
  readCsv,
  run,
  segment,
  serve,
  serveProcess,
  tempFile,
  tempFolder,
  until,
} from '../support/shoal.js';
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

// The other tests verify with the library that Shoal signs with, so this one uses plain HMAC.
test.each([
  ['padded', `whsec_${btoa('a key that has padding')}`],
  ['unpadded', `whsec_${btoa('a key that has padding').replaceAll('=', '')}`],
])(
  'the signature is the HMAC-SHA-256 of id, time and body, with the secret %s',
  async (_, secret) => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const poster = new Poster(`http://127.0.0.1:${server.address().port}`, secret);
    onTestFinished(() => {
      poster.close();
      server.close();
    });
    const posted = poster.post({ id: '0-7', customerId: 'Größe' });
    const [request, response] = await once(server, 'request');
    const { 'webhook-timestamp': seconds, 'webhook-signature': signature } = request.headers;
    const hmac = createHmac('sha256', 'a key that has padding');
    expect(signature).toBe(
      `v1,${hmac.update(`0-7.${seconds}.${await text(request)}`).digest('base64')}`,
    );
    expect(Math.abs(seconds - Date.now() / 1000)).toBeLessThan(60);
    response.end();
    expect(await posted).toBeUndefined();
  },
);

test('Retry-After is heeded, no redirect is followed, and what is given up on can be sent again', async () => {
  const [own, elsewhere] = [await receiver(), await receiver()];
  const moved = [307, { location: elsewhere.url }];
  own.answer = () => (own.requests.length === 1 ? [429, { 'retry-after': '2' }] : moved);
  const options = optionsFor({ a: own }, { giveUpHours: 1.5 / 3_600 });
  let shoal = await serveProcess(options);
  await shoal.post([purchase('ann', NOON, 100)]);
  await shoal.post([refund('ann')]);
  await until(async () => (await shoal.metric('shoal_webhook_given_up_customers')) === 1);
  expect(own.requests[1].at - own.requests[0].at).toBeGreaterThan(1_950);
  expect([elsewhere.requests, elsewhere.forged]).toEqual([[], 0]);
  expect(await shoal.metric('shoal_webhook_requests_total', 'failed')).toBe(own.requests.length);
  const { stderr } = await shoal.stop();
  expect(stderr).not.toMatch(new RegExp(`hush|${own.secret.slice(6, 16).replace(/\W/g, '.')}`));

  own.answer = () => 200;
  shoal = await serveProcess(options);
  const ask = async (...flags) => (await run('audiences', '--url', shoal.url, ...flags)).stdout;
  expect(
    (await ask('--undelivered', 'a'))
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { id: own.requests[0].id, customerId: 'ann', change: 'entered', reason: 'it answered 307' },
    { change: 'left' },
  ]);
  expect(await ask()).toMatch(/^a +0 +0 +0 +1$/m);
  expect(await ask('--resend', 'a')).toContain('of 1 customers');
  await until(() => storiesOf(own.taken)['a/ann'] === 'entered left');
  expect(await ask('--undelivered', 'a')).toBe('');
});

test('a service and a file list the same members, less the same hold-outs', async () => {
  const config = configOf({ big: { when: BIG, holdout: 0.3 } });
  const shoal = await serve({ config });
  await shoal.post(shoppers(300));
  const file = tempFile(
    'sales.jsonl',
    shoppers(300)
      .map((each) => JSON.stringify(each))
      .join('\n'),
  );
  const { out, summary } = await segment(file, '--config', configFile(config));
  const listed = readCsv(join(out, 'audience-big.csv'));
  expect(summary.audiences).toEqual({ big: { members: 100, heldOut: 100 - listed.length } });
  expect(listed.length).toBeGreaterThan(55);
  expect(listed.length).toBeLessThan(85);

  const exported = join(tempFolder(), 'big.csv');
  await run('export', '--url', shoal.url, '--audience', 'big', '--out', exported);
  expect(idsOf(readCsv(exported))).toEqual(idsOf(listed));
  await until(async () => {
    expect((await shoal.get('/audiences')).body.audiences.big).toMatchObject(summary.audiences.big);
    return true;
  });
  expect((await shoal.get('/audiences/small/customers')).status).toBe(404);
  const preview = (when) => shoal.get(`/audiences/preview?when=${encodeURIComponent(when)}`);
  expect((await preview('monetary < 50')).body).toEqual({
    customers: 300,
    matches: 200,
    isEstimate: false,
  });
  expect(await preview('monetry < 50')).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining('monetary?') },
  });

  await run('segment', file, '--config', configFile(configOf({})), '--out', out);
  expect(() => readCsv(join(out, 'audience-big.csv'))).toThrow('ENOENT');
});

test('a bad URL names its line, and a webhook needs a secret of the right form', async () => {
  const yaml = tempFile(
    'shoal.yaml',
    'audiences:\n  a:\n    when: monetary > 0\n    webhook: shop.example\n',
  );
  expect(await run('doctor', '--config', yaml)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('shoal.yaml:4: audiences.a.webhook'),
  });
  const options = optionsFor({ a: { url: 'http://127.0.0.1:1', secret: newSecret().slice(6) } });
  const { status, stderr } = await launch(options).exited;
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining('SHOAL_AUDIENCE_A_SECRET is not whsec_'),
  ]);
  expect(stderr).not.toContain(options.env.SHOAL_AUDIENCE_A_SECRET);
});

test('a cart that is left is posted when it comes due, with no further event', async () => {
  const own = await receiver();
  const shoal = await serveProcess(
    optionsFor({ cart: own }, { when: 'journeys("carts > 0", 0.0005) > 0' }),
  );
  const time = Date.now();
  await shoal.post([{ type: 'cart', customerId: 'ann', itemId: 'tea', time }]);
  await until(() => own.taken.length === 1, 60_000);
  expect(Date.parse(own.taken[0].time) - time).toBeGreaterThanOrEqual(1_800);
});

test('replay gives the entries of each day, and calls no webhook', async () => {
  const own = await receiver();
  const rows = ['ann,2024-01-01,5', 'bob,2024-01-01,5', 'cy,2024-01-02,5', 'ann,2024-01-06,5'];
  const file = tempFile('sales.csv', ['customer,date,amount', ...rows].join('\n'));
  const config = configFile(configOf({ quiet: { when: 'recencyDays >= 3', webhook: own.url } }));
  const out = tempFolder();
  const { stdout } = await run('replay', file, '--config', config, '--out', out);
  expect(JSON.parse(readFileSync(join(out, 'replay.json'), 'utf8')).audiences.quiet).toMatchObject({
    members: 2,
    entries: [0, 0, 0, 2, 1, 0],
    exits: [0, 0, 0, 0, 0, 1],
  });
  expect(stdout).toMatch(/^quiet +2 +3 +0.5 +2 /m);
  expect([own.requests, own.forged]).toEqual([[], 0]);
});
