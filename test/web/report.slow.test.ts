import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  card,
  download,
  figuresOn,
  MARKUP,
  openReport,
  rowsIn,
  tour,
  visit,
} from '../support/browser.js';
import { shopify } from '../support/exports.js';
import { purchase } from '../support/sales.js';
import { configFile, tempFile } from '../support/shoal.js';

const eventFile = (events) =>
  tempFile('events.jsonl', events.map((event) => JSON.stringify(event)).join('\n'));
const sale = (id, date, amount = 10) => purchase(id, `${date}T12:00:00Z`, amount);

const activity = { rules: { Active: 'recencyDays <= 20' }, otherwise: 'Quiet' };
const byActivity = () => [
  '--config',
  configFile({ segmentations: { rfm: false, value: false, scores: false, activity } }),
];
const fiveCustomers = () =>
  eventFile([
    sale('stays', '2024-02-25'),
    sale('stays', '2024-03-15'),
    sale('stays', '2024-03-31'),
    sale('fades', '2024-02-25'),
    sale('fades too', '2024-03-01'),
    sale('returns', '2024-01-01'),
    sale('returns', '2024-03-20'),
    sale('joins', '2024-03-02'),
  ]);

test('movement compares with 30 days earlier, by the purchases known then', async (context) => {
  const { page } = await openReport(context, fiveCustomers(), ...byActivity());
  await visit(page, 'Movement');
  expect(await figuresOn(page)).toEqual({ 'Changed segment': '3', Stayed: '1', New: '1' });
  expect(await rowsIn(page, 'Gains and losses')).toEqual([
    ['Active', '3', '1', '2', '2', '−1'],
    ['Quiet', '1', '3', '1', '3', '+2'],
  ]);
  expect((await rowsIn(page, 'Every move')).map((row) => row.slice(0, 3))).toEqual([
    ['Active', 'Quiet', '2'],
    ['Quiet', 'Active', '1'],
    ['New', 'Quiet', '1'],
  ]);
  expect((await download(page, 'Active to Quiet')).map((row) => row.customer_id)).toEqual([
    'fades',
    'fades too',
  ]);
  await page.getByRole('button', { name: 'Show Quiet to Active' }).click();
  await page.getByRole('dialog').getByText('1 customer.').waitFor();
  expect(await rowsIn(page, 'Customers, as a table')).toEqual([['returns', '11', '2', '20.00']]);
  await page.keyboard.press('Escape');
  expect(await rowsIn(page, 'Retention by cohort')).toEqual([
    ['Jan 2024', '1', '0%', '100%'],
    ['Feb 2024', '2', '50%', ''],
    ['Mar 2024', '2', '', ''],
  ]);
  await page.getByLabel('Compare with').selectOption('7 days earlier');
  expect(await figuresOn(page)).toEqual({ 'Changed segment': '0', Stayed: '5', New: '0' });
  expect(page.problems).toEqual([]);
});

test('a report has the currency that a Shopify export names', async (context) => {
  const { page } = await openReport(context, tempFile('orders.csv', shopify({ Currency: 'EUR' })));
  expect((await figuresOn(page)).Revenue).toBe('€95');
});

test('the keyboard reaches views, theme and controls; a segment keeps its colour', async (context) => {
  const { page } = await openReport(context, fiveCustomers(), ...byActivity());
  const colours = () =>
    page.$$eval('#view .chip', (chips) => [
      ...new Set(
        chips
          .filter((chip) => chip.textContent === 'Quiet')
          .map((chip) => getComputedStyle(chip, '::before').backgroundColor),
      ),
    ]);
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const [quiet] = await colours();
  const light = await background();
  for (const key of ['Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await page.getByRole('heading', { level: 1, name: 'Movement' }).waitFor();
  expect(await colours()).toEqual([quiet]);
  for (const key of ['Tab', 'Enter', 'Tab', 'ArrowUp']) await page.keyboard.press(key);
  expect(await background()).not.toBe(light);
  await card(page, 'Who went where').getByText('Nobody changed segment').waitFor();
  expect(await page.evaluate(() => document.activeElement.id)).toBe('period');
});

test('the funnel counts the journeys that hold each step and those before it', async (context) => {
  const journeys = [
    'view',
    'view view',
    'view cart',
    'view favorite purchase',
    'view purchase',
    'cart purchase',
  ];
  const events = journeys.flatMap((steps, item) =>
    steps.split(' ').map((type) => ({ ...sale('a', '2024-03-01'), type, itemId: `i${item}` })),
  );
  const { page } = await openReport(context, eventFile(events));
  await visit(page, 'Journeys');
  const funnel = card(page, 'From view to purchase');
  expect(await funnel.locator('b').allTextContents()).toEqual(['5', '2', '1']);
  expect(await funnel.textContent()).toContain('Another 2 ended in a purchase');
  expect(await card(page, 'What leads to a purchase').locator('b').allTextContents()).toEqual([
    '33%',
    '100%',
    '50%',
  ]);
  expect(page.problems).toEqual([]);
});

test('markup in an id, a category, an attribute or a bad row stays text', async (context) => {
  const events = Array.from({ length: 120 }, (_, i) => {
    const id = [MARKUP, `=1+1,"${MARKUP}`][i] ?? `c${i}`;
    const attributes = { [`<b>${'x'.repeat(60)}`]: i % 3 ? MARKUP : 'no', age: 20 + i };
    return [
      {
        ...sale(id, `2024-03-${10 + (i % 20)}`, i < 2 ? 90_000 - i : 10 + i),
        category: i % 2 ? MARKUP : 'tea',
      },
      { customerId: id, type: 'profile', time: '2024-03-01', attributes },
    ];
  }).flat();
  const { page, customers } = await openReport(
    context,
    eventFile([...events, purchase('c5', '<i>soon</i>')]),
  );
  const { rfm } = customers.find((row) => row.customer_id === MARKUP);
  expect(await download(page, rfm)).toEqual(customers.filter((row) => row.rfm === rfm));
  await visit(page, 'Segments');
  expect(await card(page, 'Top spenders').locator('.id').allInnerTexts()).toContain(MARKUP);
  await visit(page, 'Data');
  expect(await card(page, 'Distributions').textContent()).toContain(MARKUP);
  expect((await rowsIn(page, 'Rejected'))[0][0]).toContain('<i>soon</i>');
  await tour(page);
  expect(page.problems).toEqual([]);

  // Were the page ever to write markup, its policy would refuse.
  const attempt = () => {
    document.body.innerHTML = '<b>markup</b>';
  };
  await expect(page.evaluate(attempt)).rejects.toThrow('TrustedHTML');
});

test('the classifiers are shown when asked for, beside a guess of the largest segment', async (context) => {
  const events = Array.from({ length: 40 }, (_, i) =>
    sale(`c${i}`, '2024-03-31', i < 30 ? 10 : 1_000),
  );
  const config = configFile({
    segmentations: { rfm: { features: ['monetary'], k: 2 }, value: false },
  });
  const { page } = await openReport(
    context,
    eventFile(events),
    '--config',
    config,
    '--classifiers',
  );
  await visit(page, 'Segments');
  expect(await card(page, 'Can the segments be learned?').locator('li').allTextContents()).toEqual([
    'Decision tree100.0%',
    'Random forest100.0%',
    'Neural network100.0%',
    'Always the largest segment75.0%',
  ]);
});

test('with one sale, every view says what is missing', async (context) => {
  const { page } = await openReport(context, eventFile([sale('only', '2024-03-31', 12.5)]));
  expect(await page.locator('.notice').textContent()).toContain('RFM needs 2 buyers.');
  expect(await tour(page)).toEqual(
    expect.arrayContaining(['Too little data for segments', 'Too little data for predictions']),
  );
  expect(page.problems).toEqual([]);
});

test('of many customers, totals are exact, charts are of a sample, and the report stays small', async (context) => {
  const dates = ['2024-01-01', '2024-02-25', '2024-03-31'];
  const rows = Array.from(
    { length: 30_000 },
    (_, i) => `${'0'.repeat(200)}${i},${dates[i % 3]},${1 + (i % 9)}`,
  );
  const file = tempFile('sales.csv', `customer,date,amount\n${rows.join('\n')}`);
  const { page, out } = await openReport(context, file, ...byActivity());
  expect(statSync(join(out, 'report.html')).size).toBeLessThan(1_000_000);
  await page.getByText('149,991 after refunds').waitFor();
  expect(await page.locator('.segments ~ .note').textContent()).toContain(
    'They are in customers.csv',
  );
  await visit(page, 'Movement');
  expect(await card(page, 'Who went where').textContent()).toContain('a sample of 5,000 customers');
  const [, moved] = /^≈ ([\d.]+)K$/.exec((await figuresOn(page))['Changed segment']);
  // A third have moved. The standard error of that sample is 183 customers.
  expect(Math.abs(1_000 * moved - 10_000)).toBeLessThan(4 * 183);
  expect(page.problems).toEqual([]);
});
