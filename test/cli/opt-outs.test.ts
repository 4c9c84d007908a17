import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { configOf } from '../audiences/engine.js';
import { idsOf, NOON } from '../support/api.js';
import { profile, purchase } from '../support/sales.js';
import {
  configFile,
  readCsv,
  run,
  segment,
  serve,
  tempFile,
  tempFolder,
  until,
} from '../support/shoal.js';
import { csvOf } from './commands.js';

const SALES = ['c1,2024-03-01,10', 'c2,2024-03-01,20', 'c3,2024-03-01,30'];
const HOUSEHOLDS =
  'customer_id,household_size\nc1,5+\nc2,4\nc3,5+\nc4,1\nc5,2\nc6,2\nc7,1\nc8,1\nc9,1\nc10,2\nc11,1\n';

function table(text, savedOn) {
  const file = tempFile('customers.csv', text);
  if (savedOn) utimesSync(file, new Date(savedOn), new Date(savedOn));
  return file;
}

const preview = (shoal, when) => shoal.get(`/audiences/preview?when=${encodeURIComponent(when)}`);

test('a sent table is as of when it was saved, and ages nobody', async () => {
  const shoal = await serve({ config: configOf({}) });
  await shoal.post([purchase('c1', NOON), profile('c1', NOON, { mail: true })]);
  const mailedAfter = async (value, savedOn) => {
    await run('send', table(`customer_id,mail\nc1,${value}\n`, savedOn), '--url', shoal.url);
    return (await preview(shoal, 'mail')).body.matches;
  };
  expect(await mailedAfter(false, '2024-02-01')).toBe(1);
  expect([await mailedAfter(false), await mailedAfter(true), await mailedAfter(false)]).toEqual([
    0, 1, 0,
  ]);
  expect(await shoal.customer('c1')).toMatchObject({ asOf: '2024-03-01' });
});

test('on files the later saved table wins in either order, and the day is that of the sales', async () => {
  const config = configFile(configOf({ mail: { when: 'mail' } }));
  const older = table('customer_id,mail\nc1,true\nc2,true\n', '2024-05-01');
  const newer = table('customer_id,mail\nc1,false\nc3,true\n', '2024-06-01');
  const { out, summary } = await segment(csvOf(SALES), newer, older, '--config', config);
  expect(idsOf(readCsv(join(out, 'audience-mail.csv')))).toEqual(['c2', 'c3']);
  expect(summary.asOf).toBe('2024-03-01');
});

test('a service says what an audience waits for, and which values it cannot compare', async () => {
  const shoal = await serve({ config: configOf({ large: { when: 'household_size >= 3' } }) });
  const large = async () => (await shoal.get('/audiences')).body.audiences.large;
  await shoal.post(purchase('c1', NOON));
  expect((await large()).waitingFor).toMatchObject([{ kind: 'attribute', name: 'household_size' }]);
  expect((await run('audiences', '--url', shoal.url)).stdout).toContain(
    'large is waiting, and takes nobody in: no customer has an attribute household_size',
  );
  await until(() => shoal.logged('The audience large is waiting').length === 1);

  await run('send', table(HOUSEHOLDS), '--url', shoal.url);
  await until(
    () => shoal.logged('audiences.large.when: 2 values could not be compared').length === 1,
  );
  expect(await large()).toMatchObject({ waitingFor: [] });
  expect(
    (await run('audiences', '--url', shoal.url, '--count', 'household_size >= 3')).stdout,
  ).toMatch(/^1 of 11 customers match.\n2 values could not be compared.*"5\+"/);
  for (const [when, nearest] of [
    ['Frequency >= 2', 'nearest: frequency'],
    ['orders >= 2', 'nearest: frequency'],
    ['not Household_Size', 'nearest: household_size'],
    ['segment("tier") != "big"', 'did you mean "Big"'],
  ])
    expect(await preview(shoal, when)).toMatchObject({
      status: 400,
      body: { error: expect.stringContaining(nearest) },
    });
});

test.each([
  [
    'segment',
    { audiences: { mail: { when: 'not opted_out' } } },
    'audiences.mail.when: no customer has an attribute opted_out',
  ],
  ['replay', { customers: { filter: 'Frequency >= 2' } }, /customers.filter: .*nearest: frequency/],
  [
    'replay',
    { segmentations: { own: { rules: { Regular: 'orders >= 2' } } } },
    /segmentations.own: .*nearest: frequency/,
  ],
  [
    'replay',
    { events: { filter: 'Country != "France"' } },
    'events.filter: no event has an attribute Country',
  ],
])('%s refuses %j', async (command, config, message) => {
  const { status, stderr } = await run(
    command,
    csvOf(SALES),
    '--config',
    configFile(config),
    '--out',
    tempFolder(),
  );
  expect(status).toBe(2);
  expect(stderr).toMatch(message);
});

test('segment says how many values a rule could not compare', async () => {
  const config = configFile({
    segmentations: { persona: false, size: { rules: { Large: 'household_size >= 3' } } },
  });
  const { stderr } = await segment(table(HOUSEHOLDS), '--config', config);
  expect(stderr).toMatch(/segmentations.size: 2 values could not be compared.*"5\+"/);
});
