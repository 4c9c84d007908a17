import { cpSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { dataFiles, scribble } from '../support/damage.js';
import { feed, LightDeployment } from '../support/kafka.js';
import { chunks, purchase, shopEvents } from '../support/sales.js';
import { tempFolder } from '../support/shoal.js';

const events = shopEvents(90, { ids: false });

test('a stale, corrupt, foreign or deleted data folder is rebuilt', async (context) => {
  const kafka = new LightDeployment(context, { partitions: 2 });
  const parts = chunks(events, Math.ceil(events.length / 6));
  const { data } = await feed(kafka, parts[0]);
  const backup = tempFolder();
  cpSync(data, backup, { recursive: true });
  await feed(kafka, parts[1], { data });

  const stale = await feed(kafka, parts[2], { data: backup });
  expect(stale.logged('rebuilding')).toEqual([]);
  expect(stale.logged('Replayed').map(({ from, records }) => from > 0 && records > 1)).toEqual([
    true,
    true,
  ]);

  scribble(dataFiles(backup)[0]);
  const corrupt = await feed(kafka, parts[3], { data: backup });
  expect(corrupt.logged('has changed since it was written; rebuilding')).toHaveLength(1);

  const other = await feed(new LightDeployment(context, { partitions: 2 }), [
    purchase('eve', '2020-01-01'),
  ]);
  const foreign = await feed(kafka, parts[4], { data: other.data });
  expect(foreign.logged('is a copy of another changelog')).toHaveLength(2);

  rmSync(data, { recursive: true });
  const shoal = await kafka.serve({ data });
  await kafka.send(parts[5]);
  await kafka.verify(events);
  expect(await shoal.customer('eve')).toBeUndefined();
});
