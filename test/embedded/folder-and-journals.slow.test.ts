import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { passTime } from '../support/clock.js';
import { dataFiles } from '../support/damage.js';
import { follow } from '../support/embedded.js';
import { purchase, shopEvents } from '../support/sales.js';
import { launch, run, serve, serveProcess, tempFolder, until } from '../support/shoal.js';

const events = shopEvents(120);

test('a second process on the same folder is refused, and the first goes on', async () => {
  const first = await serve();
  const { status, stderr } = await launch({ data: first.data }).exited;
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/in use by another Shoal process.*--data/),
  ]);
  expect((await first.post(events[0])).status).toBe(202);
});

test('a folder of a newer format, or of the other runtime, is refused', async () => {
  const data = tempFolder();
  writeFileSync(join(data, 'shoal.json'), '{"format":99}');
  expect(await launch({ data }).exited).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/format 99.*newer Shoal/),
  });
  writeFileSync(join(data, 'shoal.json'), '{"format":1,"runtime":"kafka"}');
  expect(await launch({ data }).exited).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('runs with --brokers'),
  });
});

test('dead letters survive a restart, are listed by reason, and can be sent again', async () => {
  const first = await serveProcess();
  const soon = purchase('ann', Date.now() + 86_400_000 + 60_000);
  await first.post([soon, { type: 'nap' }, { type: 'doze' }]);
  await first.stop('SIGKILL');
  const shoal = await serve({ data: first.data });
  const { stdout } = await run('dead-letters', '--url', shoal.url);
  expect(stdout).toMatch(/^ +2 +invalid +type must be.*\n +1 +future .*\(first at 1\)\n$/);
  passTime(60_000);
  expect((await run('dead-letters', '--url', shoal.url, '--resend')).stdout).toBe(
    '3 sent again, 2 refused again\n',
  );
  expect((await shoal.customer('ann')).features.lines).toBe(1);
});

test('an erased customer leaves the journals at once, and the files at the daily scrub', async () => {
  const id = 'QZXJVKWQ';
  const first = await serve();
  await first.post([...events, purchase(id, events.at(-1).time), { customerId: id }]);
  await until(async () => (await first.customer(id)).segments.rfm);
  await first.get(`/customers/${id}`, { method: 'DELETE' });
  const transitions = await follow(first, '0');
  await first.post(purchase('last', events.at(-1).time));
  await until(() => transitions.some(({ customerId }) => customerId === 'last'));
  expect(transitions.filter(({ customerId }) => customerId === id)).toEqual([]);
  expect((await first.get('/dead-letters')).body).toBe('');
  await first.stop();

  const isOnDisk = () => dataFiles(first.data).some((file) => readFileSync(file).includes(id));
  expect(isOnDisk()).toBe(true);
  utimesSync(join(first.data, 'state', 'SCRUBBED'), 0, 0);
  await serve({ data: first.data });
  await until(() => !isOnDisk());
});

test("an erasure takes the customer's own dead letters, and no other's", async () => {
  const shoal = await serve();
  const refused = (fields) => ({ ...fields, type: 'purchase', time: 'never' });
  await shoal.post([
    refused({ customerId: 42 }),
    refused({ customerId: '7', itemId: '42' }),
    refused({ customerId: '42' }),
  ]);
  await shoal.post('{"customerId": 42, "type": "purchase", cut\n{"customerId": 421, "type": cut\n');
  await shoal.post([{ type: 'erase', customerId: '42', time: Date.now() }]);
  const letters = (await shoal.get('/dead-letters')).body.trim().split('\n');
  expect(letters.map((line) => atob(JSON.parse(line).value).slice(0, 18))).toEqual([
    '{"customerId":"7",',
    '{"customerId": 421',
  ]);
});
