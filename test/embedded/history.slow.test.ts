import { Readable } from 'node:stream';
import { expect, test, vi } from 'vitest';
import { Api, schemaCheck } from '../support/api.js';
import { card, open, rowsIn } from '../support/browser.js';
import { follow } from '../support/embedded.js';
import { only } from '../support/examples.js';
import { run, serve, serveProcess, tempFile, until } from '../support/shoal.js';
import { asHistory, people, regularsOn } from '../support/steady.js';

const overviewOf = async (shoal) => (await shoal.get('/segments')).body;

/** Runs a command whose standard input is a terminal on which `typed` is typed. Gives all that it printed. */
async function onTerminal(typed, ...args) {
  const stdin = vi
    .spyOn(process, 'stdin', 'get')
    .mockReturnValue(Object.assign(Readable.from([typed]), { isTTY: true }));
  const { stdout } = await run(...args);
  stdin.mockRestore();
  return stdout;
}

test('send --history ends a load that a kill broke off, with one transition each', async () => {
  const config = { segmentations: only({ rfm: {} }) };
  const events = Array.from({ length: 90 }, (_, day) => regularsOn(day))
    .flat()
    .map((event, i) => ({ ...event, id: `e${i}` }));
  const killed = await serveProcess({ config });
  await killed.post(asHistory(events).slice(0, 1_000));
  expect((await overviewOf(killed)).loading).toBe(true);
  await killed.stop('SIGKILL');

  const shoal = await serve({ config, data: killed.data });
  expect(await shoal.metric('shoal_loading')).toBe(1);
  const file = tempFile('sales.jsonl', events.map((event) => JSON.stringify(event)).join('\n'));
  expect((await run('send', file, '--history', '--url', shoal.url)).status).toBe(0);
  await until(async () => !(await overviewOf(shoal)).loading, 25_000);
  const { rfm } = (await overviewOf(shoal)).segmentations;
  expect(rfm).toMatchObject({ state: 'settled', proposal: null, population: { size: 600 } });
  const transitions = await follow(shoal, '0');
  await until(() => transitions.length >= 600);
  expect(new Set(transitions.map(({ customerId }) => customerId)).size).toBe(600);
  expect(transitions.filter(({ historic, from }) => historic && from === null)).toHaveLength(600);
  expect(transitions).toHaveLength(600);
});

test('a proposal is in the answer, the log, the metrics and the page until it is adopted', async (context) => {
  const own = { features: ['x'], names: ['Low', 'Middle', 'High'] };
  const shoal = await serve({ config: { segmentations: only({ own }), expense: false } });
  const adopt = (path) => new Api(shoal.url).get(`/segments/${path}`, { method: 'POST' });
  await shoal.post(asHistory([...people(0, [0]), ...people(70, [0, 10, 20])]));
  await until(async () => (await overviewOf(shoal)).segmentations.own.state === 'settled');
  expect((await adopt('own/adopt')).status).toBe(409);
  expect((await adopt('other/adopt')).status).toBe(404);
  expect(await run('adopt', 'own', '--url', shoal.url)).toMatchObject({ status: 1 });

  await shoal.post(people(71, [100, 200, 300]));
  const proposal = await until(async () => (await overviewOf(shoal)).segmentations.own.proposal);
  expect(proposal.moved).toBe(200);
  const fits = schemaCheck((await shoal.get('/openapi.json')).body);
  const answerOf = (...route) => [
    'paths',
    ...route,
    'responses',
    200,
    'content',
    'application/json',
    'schema',
  ];
  expect(fits(answerOf('/segments', 'get'), await overviewOf(shoal))).toBe(true);
  expect(shoal.logged('shoal adopt own')).toHaveLength(1);
  expect(await shoal.metric('shoal_proposal')).toBe(1);
  const page = await open(context, `${shoal.url}/`);
  await card(page, 'Proposal for own')
    .getByText('About 200 customers would get another label.')
    .waitFor();
  await page.getByRole('button', { name: 'Review and adopt' }).click();
  expect((await rowsIn(page, 'Who would go where, as a table')).sort()).toEqual(
    ['High', 'Low', 'Middle'].map((name) => [name, '100 High', '100']),
  );

  expect((await adopt(`own/adopt?proposal=${proposal.id + 1}`)).status).toBe(409);
  const dry = await run('adopt', 'own', '--dry-run', '--url', shoal.url);
  expect(dry.stdout).toMatch(/Low +100 +100 High/);
  const stale = await run(
    'adopt',
    'own',
    '--proposal',
    String(proposal.id + 1),
    '--url',
    shoal.url,
  );
  expect(stale.stderr).toMatch(/no longer waits/);
  expect(await onTerminal('n\n', 'adopt', 'own', '--url', shoal.url)).toMatch(
    /Low +100 .*Nothing has changed/s,
  );
  expect((await shoal.customer('c0')).segments.own.name).toBe('High');
  const other = await open(context, `${shoal.url}/`);
  await other.getByRole('button', { name: 'Review and adopt' }).click();
  const [request] = await Promise.all([
    other.waitForRequest(/adopt/),
    other.getByRole('button', { name: 'Adopt this proposal' }).click(),
  ]);
  expect(new URL(request.url()).searchParams.get('proposal')).toBe(String(proposal.id));
  await other.getByText('Adopted. About 200').waitFor();
  await until(async () => (await shoal.customer('c0')).segments.own.name === 'Low');
  await card(page, 'Proposal for own').waitFor({ state: 'detached' });
  expect(await shoal.metric('shoal_proposal')).toBe(0);
  expect(page.problems).toEqual([]);
  // The first page's dialog still shows a proposal that no longer waits.
  await page.getByRole('button', { name: 'Adopt this proposal' }).click();
  await page
    .getByRole('dialog')
    .getByRole('alert')
    .getByText(/no proposal/)
    .waitFor();
});

test.each([
  ['y\n', []],
  ['', ['--yes']],
])('on a terminal, adopt goes ahead with the input %j and the flags %j', async (input, flags) => {
  const own = { features: ['x'], names: ['Low', 'Middle', 'High'] };
  const shoal = await serve({ config: { segmentations: only({ own }), expense: false } });
  await shoal.post(asHistory([...people(0, [0]), ...people(70, [0, 10, 20])]));
  await until(async () => (await overviewOf(shoal)).segmentations.own.state === 'settled');
  await shoal.post(people(71, [100, 200, 300]));
  await until(async () => (await overviewOf(shoal)).segmentations.own.proposal);
  expect(await onTerminal(input, 'adopt', 'own', '--url', shoal.url, ...flags)).toMatch(
    /About 200 will move/,
  );
});
