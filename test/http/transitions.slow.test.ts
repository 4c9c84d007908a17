import { expect, test } from 'vitest';
import { serveHere, shoppers } from '../support/api.js';
import { until } from '../support/shoal.js';

test('a subscriber that reads nothing holds nobody up, and later hears what it has lost', async () => {
  // Many segmentations and long ids, so that few sales overflow the sockets and then the journal.
  const names = Array.from({ length: 50 }, (_, i) => [`s${i}`, { rules: { In: 'monetary > 0' } }]);
  const off = { rfm: false, value: false, scores: false, promotion: false };
  const api = await serveHere({ segmentations: { ...off, ...Object.fromEntries(names) } });
  const stalled = await api.subscribe();
  const quick = (await api.subscribe()).read();
  for (let part = 1; part <= 3; part++) {
    expect((await api.post(shoppers(900, String(part).repeat(250)))).status).toBe(202);
    await until(() => quick.ids.length === part * 900 * 50);
  }
  expect(quick.gaps).toBe(0);

  stalled.read();
  await until(() => stalled.ids.at(-1) === quick.ids.at(-1));
  expect(stalled.gaps).toBe(1);
  expect(stalled.ids.length).toBeLessThan(quick.ids.length);
  expect(stalled.ids.slice(-100_000).join()).toBe(quick.ids.slice(-100_000).join());
});
