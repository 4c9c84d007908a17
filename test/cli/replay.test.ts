import { expect, test } from 'vitest';
import { tempFile } from '../support/shoal.js';
import { csvOf, replay } from './commands.js';

const LAPSES = { rules: { Lapsed: 'recencyDays > 2' }, otherwise: 'Active' };
const FEW = ['ann,2024-01-06,5', 'bob,2024-01-01,5', 'ann,2024-01-01,5', 'cy,2024-01-02,5'];

test('it counts the coupons that a rule would have sent, from rows in any order', async () => {
  const { days, segmentations, stdout, waiting } = await replay(csvOf(FEW), {
    own: LAPSES,
    rfm: {},
  });
  expect(days).toHaveLength(6);
  expect(segmentations.own).toMatchObject({
    sizes: { Active: [2, 3, 3, 1, 0, 1], Lapsed: [0, 0, 0, 2, 3, 2] },
    entries: { Active: [2, 1, 0, 0, 0, 1], Lapsed: [0, 0, 0, 2, 1, 0] },
    moves: { event: [0, 0, 0, 0, 0, 1], time: [0, 0, 0, 2, 1, 0], model: [0, 0, 0, 0, 0, 0] },
    firstLabels: [2, 1, 0, 0, 0, 0],
    totals: { from: '2024-01-01', firstLabels: 3 },
  });
  expect(stdout).toMatch(/Lapsed +2 +3 +0\.5 +2/);
  expect(waiting).toEqual([{ model: 'rfm', shortfall: '20 buyers (has 3)' }]);
});

test('the rows of a receipt count as one order, and a limit refuses only the rows beyond it', async () => {
  const receipt = (count) => {
    const rows = Array.from({ length: count }, (_, i) => `ann,2024-01-01,A1,kind ${i},5`);
    return tempFile('sales.csv', ['customer,date,order,category,amount', ...rows].join('\n'));
  };
  const own = (lines) => ({
    own: { rules: { Whole: `frequency == 1 and lines == ${lines}` }, otherwise: 'Other' },
  });
  expect((await replay(receipt(3), own(3))).segmentations.own.sizes.Whole).toEqual([1]);
  const { segmentations, stderr } = await replay(receipt(2_002), own(2_000));
  expect(segmentations.own.sizes.Whole).toEqual([1]);
  expect(stderr).toContain('2 refused');
});

test.each([
  [['--from', '2024-02-01'], /the last event is on 2024-01-06/],
  [['--from', 'soon'], /--from/],
  [['--as-of', '2023-01-01'], /no days to replay/],
])('%j is refused', async (flags, message) => {
  const { status, stderr } = await replay(csvOf(FEW), { own: LAPSES }, ...flags);
  expect(status).not.toBe(0);
  expect(stderr).toMatch(message);
});
