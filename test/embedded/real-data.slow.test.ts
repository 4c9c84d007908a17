import { expect, test } from 'vitest';
import { recordsOf } from '../support/embedded.js';
import { BEST_RFM_INERTIA, onlineRetail } from '../support/retail.js';
import { serveProcess, start, until } from '../support/shoal.js';
import { differences, rfmInertia } from '../support/verifier.js';

test('Online Retail through POST /events, with a restart in the middle, gives its features', async (context) => {
  const { file, expected } = onlineRetail(context);
  const first = await serveProcess();
  const sender = start(['send', file, '--url', first.url]);
  // The file's lines come as about 29,000 orders.
  await until(async () => (await first.metric('shoal_events_total')) > 10_000);
  expect((await first.stop()).status).toBe(0);
  expect(sender.hasExited).toBeUndefined();
  const second = await serveProcess({
    data: first.data,
    args: ['--port', new URL(first.url).port],
  });
  expect(await sender.exited).toMatchObject({
    status: 0,
    stdout: '525,461 read, 525,461 sent, 0 rejected\n',
  });

  // The shop closed at Easter, and time is held until it is clear that no sales for those days follow.
  await until(async () => (await second.get('/segments')).body.gap === null);
  expect(differences(expected, await recordsOf(second, expected.keys()))).toEqual([]);
  expect((await second.get('/segments')).body).toMatchObject({
    asOf: '2010-12-09',
    customers: 4_383,
  });
  await until(async () => {
    const records = await recordsOf(second, expected.keys());
    return rfmInertia([...records.values()]) < 1.05 * BEST_RFM_INERTIA;
  });
});
