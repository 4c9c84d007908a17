import { existsSync, readdirSync } from 'node:fs';
import module from 'node:module';
import { dirname, join } from 'node:path';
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

test('the main thread, which fits some models of a small file, gives the results of a worker', async () => {
  const file = eventsFile(shopEvents(60));
  // The size of a folder is not known in advance, so the workers fit all of its models.
  const [small, unknown] = [await segment(file), await segment(dirname(file))];
  expect(Object.keys(small.summary.segmentations)).toContain('rfm');
  expect([small.summary, small.customers]).toEqual([unknown.summary, unknown.customers]);
});

test("V8 knows every flag, and compiled code is kept in the user's own cache folder", async () => {
  const cache = tempFolder();
  const env = { XDG_CACHE_HOME: cache, NODE_COMPILE_CACHE: undefined };
  const { status, stderr } = await start(['inspect', eventsFile(shopEvents(2))], { env }).exited;
  expect([status, stderr]).toEqual([0, expect.not.stringMatching(/flag/)]);
  expect(existsSync(join(cache, 'shoal/compiled'))).toBe('enableCompileCache' in module);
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
