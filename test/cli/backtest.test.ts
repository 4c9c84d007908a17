import { expect, test } from 'vitest';
import { formatDay } from '../../src/events/calendar.js';
import { START, steadyShop, sum } from '../forecast/ledgers.js';
import { configFile, run, segment } from '../support/shoal.js';
import { backtest, csvOf } from './commands.js';

const dateOf = (day) => formatDay(START + day);

const ROWS = steadyShop(200, 500).flatMap((own, i) =>
  own.map(([day, amount]) => [`c${i}`, dateOf(day), amount]),
);

test('segment --as-of is blind to later rows, and backtest scores what it predicts', async () => {
  const cut = dateOf(409);
  const all = csvOf([...ROWS, ['newcomer', dateOf(499), 1e6]]);
  const withLater = await segment(all, '--as-of', cut);
  const without = await segment(csvOf(ROWS.filter(([, date]) => date <= cut)), '--as-of', cut);
  expect(withLater.customers).toEqual(without.customers);
  expect(withLater.summary.segmentations).toEqual(without.summary.segmentations);

  const squares = sum(without.customers, ({ customer_id, predicted_spend }) => {
    const later = ROWS.filter(([id, date]) => id === customer_id && date > cut);
    return (predicted_spend - sum(later, ([, , amount]) => amount)) ** 2;
  });
  expect(await backtest(all)).toMatchObject({
    cut,
    customers: 200,
    shoal: { rmse: expect.closeTo(Math.sqrt(squares / 200), 2) },
  });
});

test('the table sets the three methods side by side, and an early end is pointed out', async () => {
  const args = ['--horizon', '30', '--as-of', dateOf(510)];
  const { stdout, stderr } = await run('backtest', csvOf(ROWS), ...args);
  expect(stdout).toContain(`200 customers had bought by ${dateOf(480)}. In the 30 days`);
  expect(stdout).toMatch(/Shoal +last period again +BG\/NBD × Gamma-Gamma\nRMSE( +[\d.]+){3}\n/);
  expect(stderr).toContain(`If the sales end on ${dateOf(499)}`);
});

test('each of several cuts is scored as it is alone, and their mean is given', async () => {
  const file = csvOf(ROWS);
  const [{ cuts, mean }, alone] = await Promise.all([
    backtest(file, '--cuts', '2'),
    backtest(file, '--as-of', dateOf(469)),
  ]);
  expect(cuts.map(({ asOf }) => asOf)).toEqual([469, 499].map(dateOf));
  expect(cuts[0]).toEqual(alone);
  expect(mean.shoal.rmse).toBeCloseTo((cuts[0].shoal.rmse + cuts[1].shoal.rmse) / 2, 9);
  expect(sum(alone.calibration, ({ customers }) => customers)).toBe(200);
});

test('the season that inspect suggests, from anonymous sales too, is one that backtest takes', async () => {
  const file = csvOf([...ROWS, ['', '2000-12-05', 1e5]]);
  const { stdout } = await run('inspect', file);
  const season = JSON.parse(/^# forecast: \{ season: (.*) \}$/m.exec(stdout)[1]);
  const december = ROWS.filter(([, date]) => date.startsWith('2000-12'));
  expect([season.length, season[11]]).toEqual([12, 1e5 + sum(december, ([, , amount]) => amount)]);
  const config = configFile({ forecast: { season } });
  const { shoal } = await backtest(file, '--as-of', '2001-01-20', '--config', config);
  expect(shoal.bias).toBeGreaterThan(1);
});

test.each([
  [['--cuts', '0'], 2, '--cuts'],
  [['--cuts', '20'], 1, 'Pass --cuts 14'],
  [['--horizon', '0'], 2, '--horizon'],
  [['--as-of', 'soon'], 2, 'is not a date'],
  [['--as-of', dateOf(60)], 1, 'Pass a shorter --horizon'],
])('backtest %j fails and says why', async (args, status, message) => {
  const result = await run('backtest', csvOf(ROWS), ...args);
  expect(result).toMatchObject({ status, stderr: expect.stringContaining(message) });
});
