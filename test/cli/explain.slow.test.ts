import { expect, test } from 'vitest';
import { segment, tempFile } from '../support/shoal.js';

test('--classifiers reports accuracy and confusion, and a customer table beside sales gives personas', async () => {
  const table = [
    'customer,age,city',
    ...Array.from({ length: 60 }, (_, i) => `c${i},${20 + i},${i % 2 ? 'Oslo' : 'Rome'}`),
  ];
  const sales = [
    'customer,date,amount',
    ...Array.from({ length: 50 }, (_, i) => `c${i},2024-03-${10 + (i % 19)},${10 + i}`),
  ];
  const files = [tempFile('sales.csv', sales.join('\n')), tempFile('people.csv', table.join('\n'))];
  const { summary, customers } = await segment(...files, '--classifiers');
  const { classifiers, confusion, segments } = summary.segmentations.persona;
  for (const name of ['tree', 'forest', 'mlp']) {
    expect(confusion[name].map((row) => row.reduce((a, b) => a + b))).toEqual(
      segments.map(({ size }) => size),
    );
    expect(confusion[name].reduce((right, row, i) => right + row[i], 0) / 60).toBe(
      classifiers[name],
    );
  }
  const newcomer = customers.find((row) => row.customer_id === 'c59');
  expect([newcomer.rfm, newcomer.persona !== '', newcomer.predicted_expense / 69]).toEqual([
    '',
    true,
    expect.closeTo(1, 1),
  ]);
});
