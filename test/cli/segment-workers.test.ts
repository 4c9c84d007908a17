import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { purchase, shopEvents } from '../support/sales.js';
import { eventsFile, segment, start, tempFolder, withScript } from '../support/shoal.js';

test('a worker thread that dies ends the run, says so, and leaves no results', async () => {
  const out = tempFolder();
  const env = withScript('die-in-worker.js', { DIE_AFTER: '10' });
  const result = await start(['segment', eventsFile(shopEvents(30)), '--out', out], { env }).exited;
  expect(result).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/worker thread has died.*No results were written/),
  });
  expect(readdirSync(out)).toEqual([]);
});

test('someone who is erased after --as-of is in no result', async () => {
  const events = [
    purchase('ann', '2024-01-05'),
    purchase('bob', '2024-01-06'),
    { type: 'erase', customerId: 'ann', time: '2024-03-01' },
  ];
  const { customers, summary } = await segment(eventsFile(events), '--as-of', '2024-01-31');
  expect([summary.asOf, customers.map((row) => row.customer_id)]).toEqual(['2024-01-31', ['bob']]);
});
