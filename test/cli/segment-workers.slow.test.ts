import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shopEvents } from '../support/sales.js';
import { eventsFile, run, segment } from '../support/shoal.js';

test('no byte of the results depends on --workers', async () => {
  const file = eventsFile(shopEvents(100));
  const resultOf = async (workers) => {
    const { out } = await segment(file, '--workers', workers);
    return ['customers.csv', 'journeys.csv', 'summary.json'].map((name) =>
      readFileSync(join(out, name), 'utf8'),
    );
  };
  expect(await resultOf('3')).toEqual(await resultOf('1'));
  expect(await run('segment', file, '--workers', '0')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--workers'),
  });
});
