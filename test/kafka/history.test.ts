import { expect, test } from 'vitest';
import { only } from '../support/examples.js';
import { assigned, TestDeployment } from '../support/kafka.js';
import { tempFile, until } from '../support/shoal.js';
import { asHistory, namesOf, people } from '../support/steady.js';
import { brokenChains } from '../support/verifier.js';

const own = { features: ['x'], names: ['Low', 'Middle', 'High'] };
const config = { segmentations: only({ own }), expense: false };

const overviewOf = async (shoal) => (await shoal.get('/segments')).body;
const adopt = (shoal) => shoal.get('/segments/own/adopt', { method: 'POST' });

test('a load outlasts its learner, and any instance takes up a proposal', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 4 });
  const pair = async (...running) => {
    const all = [...running, await kafka.serveProcess({ config })];
    await until(() => all.every((shoal) => assigned(shoal).length === 2));
    return all.sort((a, b) => Math.min(...assigned(a)) - Math.min(...assigned(b)));
  };
  const [killed, survivor] = await pair(await kafka.serveProcess({ config }));
  const outputs = await kafka.outputs();
  await kafka.send(asHistory(people(0, [0, 1, 2])).slice(0, -1), () => null);
  await until(async () => (await overviewOf(survivor)).loading && kafka.isCaughtUp());
  await killed.stop('SIGKILL');

  const lines = people(70, [0, 10, 20]).map((event) => JSON.stringify(event));
  const sent = await kafka.run('send', tempFile('people.jsonl', lines.join('\n')), '--history');
  expect(sent.status, sent.stderr).toBe(0);
  await until(async () => (await overviewOf(survivor)).loading === false);
  const settled = (await overviewOf(survivor)).segmentations.own;
  expect(settled).toMatchObject({ state: 'settled', proposal: null });
  expect(settled.segments.map(({ size }) => size)).toEqual([100, 100, 100]);
  await until(() => outputs.transitions().length >= 300);
  expect(outputs.transitions().map(({ historic }) => historic)).toEqual(Array(300).fill(true));

  const [, other] = await pair(survivor);
  expect(await until(async () => (await adopt(other)).status === 409)).toBe(true);
  await kafka.send(people(71, [100, 200, 300]));
  await until(async () => (await overviewOf(other)).segmentations.own.proposal.moved === 200);
  expect(namesOf((await overviewOf(other)).segmentations.own)).toEqual(namesOf(settled));
  expect(await adopt(other)).toMatchObject({ status: 200, body: { moved: 200 } });
  await until(() => {
    const records = [...outputs.records().values()];
    expect(records.filter(({ segments }) => segments.own.name === 'Low')).toHaveLength(100);
    expect(outputs.records().get('c0').segments.own.name).toBe('Low');
    expect(brokenChains(outputs.transitions(), outputs.records())).toEqual([]);
    return true;
  });
});
