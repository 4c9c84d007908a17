import { expect, test } from 'vitest';
import {
  card,
  download,
  figuresOn,
  MARKUP,
  open,
  sizesOn,
  tour,
  visit,
} from '../support/browser.js';
import { purchase } from '../support/sales.js';
import { serve, serveProcess, start, tempFile, until } from '../support/shoal.js';

const tiers = { rules: { Gold: 'monetary >= 100' }, otherwise: 'Plain' };
const config = { segmentations: { tiers } };
const NOON = '2024-03-31T12:00:00Z';

async function search(page, id) {
  await page.getByRole('searchbox').fill(id);
  await page.keyboard.press('Enter');
}

test('the demo shop moves between segments, and every view of it is sound', async (context) => {
  const demo = start(['demo', '--port', '0']);
  const url = await until(() => /Shoal is at (\S+)\./.exec(demo.stdout)?.[1]);
  await until(() => demo.stdout.includes('A day passes'));
  const page = await open(context, url);
  await card(page, 'Moving now').getByText('time passed').first().waitFor();
  const before = JSON.stringify(await sizesOn(page));
  await until(async () => JSON.stringify(await sizesOn(page)) !== before);

  await page.locator('#tab-scores').waitFor();
  await page.getByRole('button', { name: 'Pause' }).click();
  await card(page, 'Moving now').getByRole('link').first().click();
  await card(page, 'Segments, and why')
    .getByText(/^Scores R\d F\d M\d/)
    .waitFor();
  expect(await figuresOn(page)).toHaveProperty('Chance of buying');
  // The browser needs the processor more than the shop does now.
  demo.process.kill('SIGSTOP');
  expect(await tour(page)).toEqual(
    expect.arrayContaining(['Who went where', 'From view to purchase', 'Back-test', 'Elbow curve']),
  );
  expect(page.problems).toEqual([]);
});

test('the page follows a service from empty to stopped and back, with ids as typed', async (context) => {
  const shoal = await serve({ config });
  const page = await open(context, shoal.url);
  await page.getByText('Waiting for the first event').waitFor();

  await shoal.post([purchase(MARKUP, NOON, 60), { type: 'purchase', time: 'never' }]);
  await until(async () => (await sizesOn(page)).Plain === 1);
  await shoal.post(purchase(MARKUP, NOON, 70));
  const move = card(page, 'Moving now').locator('li', { hasText: 'PlaintoGold' });
  expect(await move.locator('.id').innerText()).toBe(MARKUP);
  await until(async () => (await sizesOn(page)).Gold === 1);
  expect(await download(page, 'Gold')).toMatchObject([{ customer_id: MARKUP }]);

  await search(page, MARKUP);
  await page.getByText('The first rule that holds is: monetary >= 100').waitFor();
  expect(await page.locator('h2 .id').innerText()).toBe(MARKUP);
  expect(await figuresOn(page)).toMatchObject({ Spend: '130.00', 'Order lines': '2' });
  await visit(page, 'Data');
  await until(async () => (await figuresOn(page)).Rejected === '1');
  expect(page.problems).toEqual([]);
  await search(page, 'nobody');
  await page.getByText('No such customer').waitFor();

  await visit(page, 'Overview');
  expect((await shoal.stop()).status).toBe(0);
  await page.getByRole('alert').getByText('Shoal does not answer').waitFor();
  expect(await sizesOn(page)).toEqual({ Gold: 1, Plain: 0 });
  await visit(page, 'Audiences');
  await page.getByText('The audiences could not be read').waitFor();
  const again = await serveProcess({
    config,
    data: shoal.data,
    args: ['--port', new URL(shoal.url).port],
  });
  await page.getByRole('status').getByText('Live').waitFor();
  await page.getByText('No audiences yet').waitFor();
  await visit(page, 'Overview');
  await again.post(purchase('back', NOON, 500));
  await card(page, 'Moving now').getByRole('link', { name: 'back' }).waitFor();
});

test('with a token, the page loads without data and opens with the read token', async (context) => {
  const token = 'a-long-secret-for-this-test-only';
  const shoal = await serveProcess({
    config,
    env: { SHOAL_TOKEN: `full-${token}`, SHOAL_READ_TOKEN: token },
  });
  const post = (event) =>
    shoal.get('/events', {
      method: 'POST',
      body: JSON.stringify(event),
      headers: { authorization: `Bearer full-${token}` },
    });
  await post({ type: 'profile', customerId: 'private', time: NOON, attributes: { age: 30 } });
  const { body, headers } = await shoal.get('/');
  expect(body).toContain('id="page-data">null<');
  expect(headers.get('content-security-policy')).toMatch(
    /^default-src 'none'.*frame-ancestors 'none'/,
  );
  expect((await shoal.get('/page/data')).status).toBe(401);

  const page = await open(context, shoal.url);
  const signIn = async (text) => {
    await page.getByLabel('Token').fill(text);
    await page.keyboard.press('Enter');
  };
  await signIn('wrong');
  await page.getByText('That token was not accepted.').waitFor();
  await signIn(token);
  await until(async () => (await sizesOn(page)).Plain === 1);
  await page.reload();
  await card(page, 'Moving now').waitFor();
  await post(purchase('private', NOON, 100));
  await card(page, 'Moving now').getByRole('link', { name: 'private' }).waitFor();
  expect(page.url()).not.toContain(token);

  await visit(page, 'Imports');
  await page
    .locator('input[type=file]')
    .setInputFiles(tempFile('sales.csv', 'customer,date\nann,2024-03-01'));
  await page.getByText('This token may only read. Sign in with SHOAL_TOKEN').waitFor();
  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.getByLabel('Token').waitFor();
  expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
  await signIn(`full-${token}`);
  await page.locator('.drop').waitFor();
  expect(await page.locator('.problem').count()).toBe(0);
  expect(page.problems.filter((problem) => !/40[13]/.test(problem))).toEqual([]);
});

test('with customers and no model yet, the page says that it is warming up', async (context) => {
  const shoal = await serve();
  await shoal.post(purchase('first', NOON));
  const page = await open(context, shoal.url);
  await page.getByText('Shoal knows 1 customer.').waitFor();
  expect(await tour(page)).toEqual(expect.arrayContaining(['Warming up', 'No predictions yet']));
  expect(page.problems).toEqual([]);
});
