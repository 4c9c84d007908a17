// The made-up shop of `shoal demo`, as a client of a running Shoal: node ops/demo-shop.js URL
import { setTimeout as sleep } from 'node:timers/promises';
import { Shop } from '../dist/demo/shop.js';
import { MS_PER_DAY } from '../dist/events/calendar.js';
import { ShoalClient } from '../dist/http/client.js';
import { clientTokens } from '../dist/http/tokens.js';

/** Years back, because the stream clock never passes the wall clock and the shop runs fast. */
const FIRST_DAY = Date.UTC(2020, 0, 1) / MS_PER_DAY;
const HISTORY_DAYS = 180;
const MS_PER_SHOP_DAY = 5_000;

const url = process.argv[2] ?? 'http://127.0.0.1:7420';
const isReady = () =>
  fetch(`${url}/readyz`).then(
    ({ ok }) => ok,
    () => false,
  );
console.log(`Waiting for ${url}`);
while (!(await isReady())) await sleep(1_000);

// Each run sends the same events under the same ids, so a restart counts nothing twice for as long
// as Shoal remembers them.
const shop = new Shop(1, FIRST_DAY);
const client = new ShoalClient(url, clientTokens());
for (;;) {
  const events = shop.tradeDay();
  // Once the shop has caught up with today, it waits for each day to end.
  const ahead = shop.day * MS_PER_DAY - Date.now();
  if (shop.day > FIRST_DAY + HISTORY_DAYS) await sleep(Math.max(MS_PER_SHOP_DAY, ahead));
  if (events.length > 0) await client.send(events.map((event) => JSON.stringify(event)));
  if (shop.day === FIRST_DAY + HISTORY_DAYS) console.log(`Sent ${HISTORY_DAYS} days; trading on`);
}
