import { expect, test } from 'vitest';
import { follow } from '../support/embedded.js';
import { DAY } from '../support/engine.js';
import { purchase, shopEvents } from '../support/sales.js';
import { run, serve, tempFile, until } from '../support/shoal.js';

test('a customer who goes quiet is announced with the cause time', async () => {
  const shoal = await serve();
  const history = shopEvents(200);
  const now = history.at(-1).time;
  await shoal.post([...history, purchase('ann', now, 20)]);
  const { name } = await until(async () => (await shoal.customer('ann')).segments.rfm);
  const transitions = await follow(shoal);
  const closedUntil = new Date(now + 120 * DAY).toISOString().slice(0, 10);
  await shoal.get(`/closure?until=${closedUntil}`, { method: 'POST' });
  await shoal.post({ type: 'view', time: now + 120 * DAY });
  const move = await until(() =>
    transitions.find(({ customerId, cause }) => customerId === 'ann' && cause === 'time'),
  );
  expect(move).toMatchObject({
    segmentation: 'rfm',
    from: name,
    to: expect.stringMatching(/^(Lost|At risk|Light buyers)/),
  });
});

test('the log says what the models are waiting for', async () => {
  const shoal = await serve();
  await shoal.post(purchase('ann', '2024-03-01'));
  const [line] = await until(
    () => shoal.logged('No rfm model').length > 0 && shoal.logged('No rfm model'),
  );
  expect(line.msg).toBe('No rfm model yet: waiting for 20 buyers (has 1)');
});

test('a file sent twice counts once, and --rate spreads it out', async () => {
  const shoal = await serve();
  const file = tempFile('sales.csv', `customer,date,amount\n${'ann,2024-03-01,5\n'.repeat(6)}`);
  expect((await run('send', file, '--url', shoal.url, '--rate', '20')).status).toBe(0);
  expect(await shoal.metric('shoal_commit_duration_seconds_count')).toBeGreaterThanOrEqual(6);
  expect((await run('send', file, '--url', shoal.url)).status).toBe(0);
  expect((await shoal.customer('ann')).features).toMatchObject({ lines: 6, monetary: 30 });
});

test('send says so when it is not told where to, or nobody is there', async () => {
  const file = tempFile('sales.csv', 'customer,date\nann,2024-03-01\n');
  const shoal = await serve();
  await shoal.stop();
  expect(await run('send', file)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--url or --brokers'),
  });
  expect(await run('send', file, '--url', shoal.url)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Cannot reach Shoal'),
  });
});
