// A shop whose state has rows in every table, and a way to compare two services that hold it.
import { expect } from 'vitest';
import { Changes } from './changes.js';
import { only } from './examples.js';
import { FIRST_DAY, profile, purchase, shopEvents } from './sales.js';
import { run } from './shoal.js';

export const DAYS = 30;
export const noonOn = (day) => (FIRST_DAY + day + 0.5) * 86_400_000;

export const shopConfig = (big = {}) => ({
  expense: false,
  segmentations: only({
    tier: { rules: { Big: 'monetary >= 100' }, otherwise: 'Small' },
    tea: { events: 'category == "tea"', rules: { Often: 'frequency > 4', Once: 'frequency > 0' } },
    intent: { subject: 'journey', rules: { Carted: 'carts > 0' }, otherwise: 'Looking' },
  }),
  audiences: { big: { when: 'monetary >= 100', holdout: 0.3, cooldownDays: 30, ...big } },
});

/** `regular` has enough sales, days and event ids to fill cold rows. Orders with a key change hands. */
export function untidyShop(seed, newcomersPerDay = 2) {
  const changes = new Changes(seed);
  const plain = shopEvents(DAYS, { seed, newcomersPerDay }).filter((each) => each.customerId);
  const byDay = Array.from({ length: DAYS }, (_, day) => [
    ...changes.of(plain.filter(({ time }) => Math.floor(time / 86_400_000) === FIRST_DAY + day)),
    ...[0, 1, 2].map((i) =>
      purchase('regular', noonOn(day), 3 + i, {
        id: `r${day}-${i}`,
        orderId: `r${day}-${i}`,
        itemId: `item-${(day * seed + i) % 11}`,
        category: i ? 'tea' : 'cake',
      }),
    ),
    {
      type: 'cart',
      customerId: 'regular',
      id: `v${day}`,
      itemId: `i${day % 7}`,
      time: noonOn(day),
    },
    {
      type: 'order',
      customerId: `owner${day}`,
      orderId: `k${day % 4}`,
      shoalOrigin: 'source/shop',
      shoalOrderKey: `shop/k${day % 4}`,
      time: noonOn(0),
      updatedAt: noonOn(day),
      amount: 20 + day,
    },
    profile(`owner${day}`, noonOn(day), { area: day % 2 ? 'north' : 'south' }),
  ]);
  return [...byDay.flat(), ...changes.rest(), purchase('regular', noonOn(DAYS), 1)];
}

export const idsIn = (events) => [...new Set(events.flatMap(({ customerId }) => customerId ?? []))];

/** All that a service holds of each of these ids, apart from forecasts, which the learner may move at any time. */
export async function holdingsOf(shoal, ids) {
  const all = {};
  for (const id of ids) {
    const { status, body } = await shoal.get(`/customers/${encodeURIComponent(id)}/data`);
    expect([200, 404], JSON.stringify(body)).toContain(status);
    all[id] = status === 200 ? { ...body, predictions: undefined } : null;
  }
  return all;
}

/** Runs a command that must succeed, and gives its output. */
export async function succeed(...args) {
  const { status, stdout, stderr } = await run(...args);
  expect(status, stderr).toBe(0);
  return stdout;
}
