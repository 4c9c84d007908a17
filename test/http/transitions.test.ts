import { expect, test, vi } from 'vitest';
import { idsOf, serveHere, shoppers } from '../support/api.js';
import { until } from '../support/shoal.js';

test('a subscriber resumes after any event, even before its first', async () => {
  const api = await serveHere();
  await api.post(shoppers(5, 'early'));
  const live = (await api.subscribe()).read();
  await api.post(shoppers(20));
  await until(() => live.transitions.length >= 20);
  expect(idsOf(live.transitions)).toEqual(idsOf(shoppers(20)));
  expect(live.transitions[0]).toMatchObject({
    segmentation: 'tier',
    from: null,
    to: 'Big',
    cause: 'event',
  });

  for (const [id, count] of [
    [live.ids[11], 8],
    [live.firstId, 20],
    ['0', 25],
  ]) {
    const resumed = (await api.subscribe(id)).read();
    await until(() => resumed.ids.at(-1) === live.ids.at(-1));
    expect(resumed.transitions).toHaveLength(count);
    expect(resumed.transitions.slice(-8)).toEqual(live.transitions.slice(-8));
    expect(resumed.gaps).toBe(0);
  }
});

test("an id that is not one is refused, and another data folder's is a gap", async () => {
  const api = await serveHere();
  await api.post(shoppers(3));
  for (const id of ['abc', '1.2.3', '-1']) {
    expect((await api.get('/transitions', { headers: { 'last-event-id': id } })).status).toBe(400);
  }
  const stranger = (await api.subscribe('999')).read();
  await until(() => stranger.transitions.length === 3);
  expect(stranger.gaps).toBe(1);
});

test('subscribers are limited in number, and one who leaves makes room', async () => {
  const api = await serveHere();
  const transitions = vi.spyOn(api.service, 'transitions');
  expect((await api.get('/transitions', { method: 'HEAD' })).status).toBe(200);
  await api.get('/transitions', { headers: { 'last-event-id': '1.2' } });
  const all = await Promise.all(Array.from({ length: 100 }, () => api.subscribe()));
  expect(await api.get('/transitions')).toMatchObject({
    status: 429,
    headers: { 'retry-after': '1' },
  });
  for (const { response } of all) response.destroy();
  await until(() => transitions.mock.calls.every(([, signal]) => signal.aborted));
  await api.subscribe();
});
