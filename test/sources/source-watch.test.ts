import { expect, test } from 'vitest';
import { configFile, run, serve, tempFolder } from '../support/shoal.js';
import { receipt, TILL } from '../support/webhook-bodies.js';

test('the log and doctor name a source that counts for nobody, until it counts or is changed', async () => {
  const sources = { open: TILL, nameless: TILL, guests: TILL, few: TILL };
  const data = tempFolder();
  const shoal = await serve({ config: { sources }, data });
  const post = (name, count, make) =>
    fetch(`${shoal.url}/sources/${name}`, {
      method: 'POST',
      body: JSON.stringify(Array.from({ length: count }, (_, i) => make(i))),
    });
  const doctor = async (own = sources) => {
    const { stdout } = await run(
      'doctor',
      '--data',
      data,
      '--config',
      configFile({ sources: own }),
    );
    return [...stdout.matchAll(/^warn +sources +Nearly all messages of source (\w+)/gm)].map(
      ([, name]) => name,
    );
  };
  await post('open', 40, (i) => receipt(i, 'ann', { state: 'open' }));
  await post('nameless', 40, (i) => receipt(i, i === 0 ? 'ann' : null));
  await post('guests', 40, (i) => receipt(i, i < 4 ? 'ann' : null));
  await post('few', 19, (i) => receipt(i, null));
  await post('open', 1, (i) => receipt(i, 'ann', { state: 'open' }));
  expect(shoal.logged('Nearly all messages')).toHaveLength(2);
  expect(shoal.logged('100% are ignored and 0% are anonymous. Check its when')).toHaveLength(1);
  expect(await shoal.metric('shoal_source_anonymous_total', 'nameless')).toBe(39);
  expect(await doctor()).toEqual(['open', 'nameless']);

  await post('open', 10, (i) => receipt(i, 'ann'));
  await shoal.stop();
  expect(await doctor()).toEqual(['nameless']);
  expect(await doctor({ ...sources, nameless: { ...TILL, when: 'true' } })).toEqual([]);
});
