import { expect, test } from 'vitest';
import { configOf } from '../audiences/engine.js';
import { passTime } from '../support/clock.js';
import { DAY } from '../support/engine.js';
import { run, serve, until } from '../support/shoal.js';
import { asHistory } from '../support/steady.js';
import { dateOf, lapsedOn, salesOn, WIN_BACK } from '../support/steady-shop.js';

test('when sales stop, the answer, the log and the metric say so, until the closure is confirmed', async () => {
  const past = salesOn(0, 60, { customers: 400 });
  const shoal = await serve({ config: configOf(WIN_BACK) });
  const overview = async () => (await shoal.get('/segments')).body;
  const members = async () => (await shoal.get('/audiences')).body.audiences['win-back'].members;
  await shoal.post(asHistory(past));
  await until(async () => (await members()) === lapsedOn(59, past).length);
  expect(await run('closed', '--url', shoal.url)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('There is no gap in sales'),
  });

  passTime(25 * DAY);
  const gap = await until(async () => (await overview()).gap);
  expect(gap).toMatchObject({ from: dateOf(60), to: dateOf(83), buyers: 0 });
  const buyersADay = past.length / 60;
  expect(gap.usualBuyers / (24 * buyersADay)).toBeCloseTo(1, 0);
  expect([(await overview()).asOf, await members()]).toEqual([
    dateOf(59),
    lapsedOn(59, past).length,
  ]);
  expect(await shoal.metric('shoal_sales_gap')).toBe(1);
  expect(shoal.logged('Sales are missing')).toMatchObject([{ level: 'warn', from: dateOf(60) }]);

  for (const until of ['soon', '2024-02-30', '2999-01-01'])
    expect((await shoal.get(`/closure?until=${until}`, { method: 'POST' })).status).toBe(400);
  expect((await run('closed', '--url', shoal.url)).stdout).toContain(dateOf(83));
  await until(async () => (await members()) === lapsedOn(84, past).length);
  expect(await overview()).toMatchObject({ asOf: dateOf(84), gap: null });
  expect(await shoal.metric('shoal_sales_gap')).toBe(0);
});
