import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { serveHere, shoppers } from '../support/api.js';
import { open } from '../support/browser.js';

/** Runs in the tab: posts a sale, and reads a customer in the two ways that a page can. */
async function useShoal({ url, body }) {
  const outcome = (attempt) =>
    attempt.then(
      () => 'allowed',
      () => 'refused',
    );
  await outcome(fetch(`${url}/events`, { method: 'POST', mode: 'no-cors', body }));
  return [
    await outcome(fetch(`${url}/customers/c0`)),
    await outcome(fetch(`${url}/customers/c0`, { mode: 'no-cors' })),
  ];
}

test("in a real browser, Shoal's own page reads and posts, and another site's does neither", async (context) => {
  const api = await serveHere();
  await api.post(shoppers(1));
  const site = createServer((_request, response) => response.end('Another site'));
  onTestFinished(() => void site.close());
  await once(site.listen(0, '127.0.0.1'), 'listening');
  const given = { url: api.url, body: JSON.stringify(shoppers(1, 'new')) };

  const page = await open(context, api.url);
  for (const host of ['127.0.0.1', 'localhost']) {
    await page.goto(`http://${host}:${site.address().port}`);
    expect(await page.evaluate(useShoal, given)).toEqual(['refused', 'refused']);
  }
  expect((await api.get('/customers/new0')).status).toBe(404);

  await page.goto(api.url);
  expect(await page.evaluate(useShoal, given)).toEqual(['allowed', 'allowed']);
  expect((await api.get('/customers/new0')).status).toBe(200);
});
