import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { start, tempFolder, until } from '../support/shoal.js';

test('the demo loads a history, keeps selling, prints transitions, hands out coupons and cleans up', async () => {
  const temp = tempFolder();
  const demo = start(['demo', '--port', '0'], { env: { TMPDIR: temp } });
  await until(
    () => /→ .* as time passed/.test(demo.stdout) && /→ .* after a sale/.test(demo.stdout),
  );
  demo.url = /Shoal is at (\S+)\./.exec(demo.stdout)[1];
  const { segmentations } = (await demo.get('/segments')).body;
  expect(Object.keys(segmentations)).toEqual([
    'rfm',
    'value',
    'journey',
    'persona',
    'category',
    'promotion',
    'scores',
  ]);
  expect(await demo.customer('c00001')).toMatchObject({ customerId: 'c00001' });
  await until(() => /win-back: [1-9][\d,]* coupons sent, [1-9]/.test(demo.stdout));
  expect((await demo.get('/audiences')).body.audiences['win-back']).toMatchObject({
    delivery: { givenUp: 0, failure: null },
  });
  expect((await demo.stop('SIGINT')).status).toBe(0);
  expect(readdirSync(temp)).toEqual([]);
});
