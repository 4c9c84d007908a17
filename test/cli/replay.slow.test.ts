import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { figuresOn, flawsOn, MARKUP, open, rowsIn } from '../support/browser.js';
import { needDataset } from '../support/needs.js';
import { regularsOn, wholesalersOn } from '../support/steady.js';
import { csvOf, replay } from './commands.js';

test('the terminal and the page show the proposals that would have come', async (context) => {
  const events = Array.from({ length: 130 }, (_, day) => [
    ...regularsOn(day),
    ...wholesalersOn(day, day < 90 ? 0 : 8),
  ]).flat();
  const file = csvOf(
    events.map((each) => [each.customerId, new Date(each.time).toISOString(), each.amount]),
  );
  const own = { rules: { [MARKUP]: 'monetary > 10000' } };
  const result = await replay(file, { rfm: {}, own });
  const { proposals, totals } = result.segmentations.rfm;
  expect(totals.nameSets).toBe(1);
  expect(proposals.at(-1).outcome).toBe('waiting');
  expect(result.stdout).toContain(`(still waiting): ${proposals.at(-1).reason}`);

  const page = await open(context, result.page);
  await page.getByRole('link', { name: 'RFM' }).click();
  await page.locator('.offer summary').last().click();
  expect(await page.locator('.offer').count()).toBe(proposals.length);
  expect((await figuresOn(page))['Sets of names']).toBe('1');
  await page.setViewportSize({ width: 360, height: 740 });
  expect(await flawsOn(page)).toEqual([]);
  await page.getByRole('link', { name: 'own' }).click();
  await page.locator('#tab-own[aria-current]').waitFor();
  expect((await rowsIn(page, 'Entries into each segment'))[0].slice(0, 3)).toEqual([
    MARKUP,
    '320',
    '320',
  ]);
  expect(page.problems).toEqual([]);
});

test("on CDNOW's sample, whose customers only grow older, the labels are steady", async (context) => {
  const lines = readFileSync(needDataset(context, 'CDNOW_sample.txt'), 'utf8').trim().split('\n');
  const rows = lines.map((line) => {
    const [customer, , date, , amount] = line.trim().split(/\s+/);
    return [customer, date.replace(/(....)(..)(..)/, '$1-$2-$3'), amount];
  });
  const { segmentations } = await replay(csvOf(rows), { rfm: {} }, '--from', '1997-04-01');
  const { nameSets, worstDay, moves } = segmentations.rfm.totals;
  expect(nameSets).toBe(1);
  expect(worstDay.share).toBeLessThanOrEqual(0.05);
  expect(moves.model / (moves.model + moves.event + moves.time)).toBeLessThan(0.25);
});
