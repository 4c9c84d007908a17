import { expect, test } from 'vitest';
import { follow } from '../support/embedded.js';
import { only } from '../support/examples.js';
import { run, serve, serveProcess, tempFile, until } from '../support/shoal.js';
import { asHistory, regularsOn } from '../support/steady.js';

const overviewOf = async (shoal) => (await shoal.get('/segments')).body;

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
