// A run on sales alone drops their items. These are the cases in which it must not.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { configFile, readCsv, segment, tempFile } from '../support/shoal.js';

const sales = () =>
  tempFile(
    'sales.csv',
    `customer_id,date,item_id,amount
ann,2024-03-01,tea,5
ann,2024-03-02,pot,30
bob,2024-03-02,pot,30
`,
  );

const withConfig = (config) => segment(sales(), '--config', configFile(config));
const journeysIn = ({ out }) =>
  readCsv(join(out, 'journeys.csv')).map((row) => `${row.customer_id} ${row.item_id}`);

test('an event filter sees the items', async () => {
  const { customers } = await withConfig({ events: { filter: 'itemId != "tea"' } });
  expect(customers.map(({ monetary }) => Number(monetary))).toEqual([30, 30]);
});

test("so does a segmentation's own filter", async () => {
  const tea = { events: 'itemId == "tea"', rules: { Drinker: 'monetary > 0', Other: 'true' } };
  const { customers } = await withConfig({ segmentations: { tea } });
  expect(customers.filter((row) => row.tea === 'Drinker')).toMatchObject([{ customer_id: 'ann' }]);
});

test('and an audience that asks for journeys', async () => {
  const { out } = await withConfig({
    audiences: { tea: { when: 'journeys("itemId == \\"tea\\"") > 0', holdout: 0 } },
  });
  expect(readCsv(join(out, 'audience-tea.csv'))).toMatchObject([{ customer_id: 'ann' }]);
});

test("and the config's own segmentation of journeys", async () => {
  const paid = { subject: 'journey', rules: { Paid: 'purchases > 0' } };
  const result = await withConfig({ segmentations: { paid } });
  expect(journeysIn(result)).toEqual(['ann pot', 'ann tea', 'bob pot']);
});

test.each([
  ['views.csv', 'customer_id,date,item_id,type\nbob,2024-03-03,cup,view\n'],
  [
    'views.jsonl',
    '{"customerId":"bob","type":"view","time":"2024-03-03T00:00:00Z","itemId":"cup"}\n',
  ],
])('sales make journeys when browsing comes later, in %s', async (name, text) => {
  const result = await segment(sales(), tempFile(name, text));
  expect(journeysIn(result)).toEqual(['ann pot', 'ann tea', 'bob cup', 'bob pot']);
});
