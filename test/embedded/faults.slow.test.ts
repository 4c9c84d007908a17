import { cpSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { dataFiles, scribble } from '../support/damage.js';
import { follow, recordsOf } from '../support/embedded.js';
import { chunks, purchase, shopEvents } from '../support/sales.js';
import { launch, serve, serveProcess, tempFolder, until, withScript } from '../support/shoal.js';
import { brokenChains, differences, recount } from '../support/verifier.js';

const events = shopEvents(120);

/** Posts batches until one is not acknowledged, and leaves that one at the front. */
async function postUntilRefused(shoal, batches) {
  while (batches.length > 0 && (await shoal.post(batches[0]).catch(() => ({}))).status === 202)
    batches.shift();
}

async function expectRecount(shoal) {
  const expected = recount(events);
  const records = await recordsOf(shoal, expected.keys());
  expect(differences(expected, records)).toEqual([]);
  return records;
}

test('after kill -9 every acknowledged event is there, and a subscriber resumes without a gap', async () => {
  const batches = chunks(events, 25);
  const random = seededRandom(1);
  const data = tempFolder();
  const streams = [];
  const resume = async () => {
    const shoal = await serveProcess({ data });
    streams.push(await follow(shoal, streams.findLast(({ lastId }) => lastId)?.lastId ?? '0'));
    return shoal;
  };
  for (let kills = 0; kills < 6; kills++) {
    const shoal = await resume();
    await Promise.all([
      postUntilRefused(shoal, batches),
      sleep(100 + 400 * random()).then(() => shoal.stop('SIGKILL')),
    ]);
  }
  const shoal = await resume();
  await postUntilRefused(shoal, chunks(batches.flat(), 2_000));
  await until(async () => {
    expect(brokenChains(streams.flat(), await expectRecount(shoal))).toEqual([]);
    return streams.flat().length > 500;
  });
});

test('a full disk acknowledges nothing that it has not written, and names the remedy', async () => {
  const batches = chunks(events, 500);
  const cramped = await serveProcess({ wrapper: ['sh', '-c', 'ulimit -f 400; exec "$0" "$@"'] });
  await postUntilRefused(cramped, batches);
  expect(await cramped.exited).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/is full.*Free some space/),
  });
  const shoal = await serve({ data: cramped.data });
  await postUntilRefused(shoal, batches);
  await expectRecount(shoal);
});

test.each([
  ['a changed file', 'SIGTERM', (data) => scribble(dataFiles(data)[0])],
  ['a missing file', 'SIGTERM', (data) => rmSync(dataFiles(data)[0])],
  ['a changed log, after a crash', 'SIGKILL', (data) => scribble(dataFiles(data)[0])],
])('a folder with %s is refused every time, and its backup opens', async (_, signal, damage) => {
  const shoal = await serveProcess();
  await postUntilRefused(shoal, chunks(events, 5_000));
  await shoal.stop(signal);
  const backup = tempFolder();
  cpSync(shoal.data, backup, { recursive: true });
  damage(shoal.data);
  for (const _attempt of [1, 2]) {
    expect(await launch({ data: shoal.data }).exited).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('from a backup'),
    });
  }
  await expectRecount(await serve({ data: backup }));
});

const line = `${JSON.stringify({ ...purchase('walk-in', '2024-03-01', 1), note: 'x'.repeat(200) })}\n`;
const huge = Buffer.from(line.repeat(80_000));

test('a huge request holds no small one up', async () => {
  const shoal = await serveProcess();
  const linesSoFar = async () => (await shoal.customer('walk-in'))?.features.lines ?? 0;
  const answer = shoal.post(huge);
  while ((await linesSoFar()) === 0) await sleep(1);
  expect((await shoal.post(purchase('ann', '2024-03-01'))).status).toBe(202);
  expect(await linesSoFar()).toBeLessThan(80_000);
  expect((await answer).status).toBe(202);
  expect(await linesSoFar()).toBe(80_000);
});

test('a flood gets 429 and loses nothing', async () => {
  const shoal = await serveProcess();
  const flood = Array.from({ length: 6 }, () => shoal.post(huge).catch(() => ({ status: 429 })));
  const statuses = (await Promise.all(flood)).map(({ status }) => status);
  const lines = 80_000 * statuses.filter((status) => status === 202).length;
  expect(new Set(statuses)).toEqual(new Set([202, 429]));
  expect((await shoal.customer('walk-in')).features.lines).toBe(lines);
});

test('a worker thread that dies stops the process, says so, and loses nothing', async () => {
  const batches = chunks(events, 500);
  const doomed = await serveProcess({ env: withScript('die-in-worker.js', { DIE_AFTER: '1200' }) });
  await postUntilRefused(doomed, batches);
  expect(await doomed.exited).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/worker thread has died.*status 7.*Start Shoal again/),
  });
  expect(batches).toHaveLength(Math.ceil(events.length / 500) - 2);
  const shoal = await serve({ data: doomed.data });
  await postUntilRefused(shoal, batches);
  await expectRecount(shoal);
});
