import { expect, test } from 'vitest';
import { Partition } from '../../src/engine/partition.js';
import { PROGRESS_KEY, putJson } from '../../src/engine/partition-state.js';
import { isRepeatedForward } from '../../src/store/migrations/format-2-forwards.js';
import { openState, upgradePartition } from '../../src/store/migrations/partition.js';
import { RowStore } from '../../src/store/row-store.js';
import { TIERS } from '../support/api.js';
import { LARGE_CACHE, TestEngine } from '../support/engine.js';
import { FIRST_DAY, purchase } from '../support/sales.js';
import { noonOf } from '../support/steady.js';

test('an upgrade from format 2 that is killed part-way counts each buyer once, and keeps a load going', async () => {
  const engine = new TestEngine(TIERS, { publishes: false, cacheBytes: LARGE_CACHE });
  await engine.send(Array.from({ length: 20_000 }, (_, i) => purchase(`c${i}`, noonOf(i % 4))));
  const { now, newest, customers, foldSettings } = engine.state.progress;
  const load = { number: 1, phase: 'folding', isSaidDone: false, labelledUpTo: 0 };
  putJson(engine.state.rows, PROGRESS_KEY, { now, newest, customers, foldSettings, load });
  engine.disk.write(engine.state.rows.changes());

  const upgrade = async (commitsBeforeKill) => {
    const { settings, models, disk, wallTime } = engine;
    const rows = Object.assign(new RowStore(disk, LARGE_CACHE), { isWhole: false });
    engine.state = openState(rows, settings);
    const partition = new Partition(
      { index: 0, count: 1, settings, models, state: engine.state },
      wallTime,
    );
    let left = commitsBeforeKill;
    const commit = async () => {
      if (left-- === 0) throw new Error('killed');
      engine.commit();
    };
    await upgradePartition(partition, { disk, commit, log() {} });
  };
  await expect(upgrade(1)).rejects.toThrow('killed');
  await expect(upgrade(1)).rejects.toThrow('killed');
  await upgrade(1);

  const { progress } = engine.state;
  expect(progress.buyers).toEqual(
    Object.fromEntries([0, 1, 2, 3].map((day) => [FIRST_DAY + day, 5_000])),
  );
  expect(progress.load).toMatchObject({ phase: 'folding', changed: 20_000 });
  expect(engine.customer('c7').isHeld).toBe(true);
});

test('an event that an earlier format forwarded is dropped if it comes again, and no other is', () => {
  const marks = [];
  const isRepeat = (offset, isOld) => isRepeatedForward(marks, { partition: 2, offset }, isOld);
  expect([isRepeat(4, true), isRepeat(5, true), isRepeat(4, true)]).toEqual([false, false, true]);
  expect([isRepeat(5, false), isRepeat(9, false), isRepeat(8, false)]).toEqual([
    true,
    false,
    false,
  ]);
});
