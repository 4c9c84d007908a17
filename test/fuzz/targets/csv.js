// A few lines of a file are damaged. Each of the others is read as it was written, or is named as rejected.
import assert from 'node:assert/strict';
import { Refusal } from '../../../dist/events/refusal.js';
import { below, mutate, oneOf } from '../mutate.js';
import { readFile } from '../read-file.js';

const WORDS = ['"', '""', ',', ';', '\t', '\n', '\r', '.', '-', 'e9', '\ufeff', ' ', '€', '\0'];

export async function attempt(random) {
  const [delimiter, end] = [oneOf(random, [',', ';', '\t']), oneOf(random, ['\n', '\r\n'])];
  const sales = Array.from({ length: 40 }, (_, i) => {
    const sale = {
      customerId: `c${i}`,
      time: Date.UTC(2024, 2, 1 + i),
      cents: 101 + below(random, 9e4),
    };
    const day = new Date(sale.time).toISOString().slice(0, 10);
    const note = oneOf(random, ['tea', '"tea, ""green"" "', '']);
    const text = [sale.customerId, day, note, (sale.cents / 100).toFixed(2)].join(delimiter);
    return { ...sale, text, isDamaged: random() < 0.05 };
  });
  const lines = sales.map(({ text, isDamaged }) =>
    isDamaged ? mutate(text, random, WORDS) : text,
  );
  const header = ['customer', 'date', 'note', 'amount'].join(delimiter);
  const parts = [header, ...lines].flatMap((line) => [Buffer.from(line), Buffer.from(end)]);
  const rows = await readFile('sales.csv', Buffer.concat(parts));
  if (!rows) return 'refused';
  for (const { text, customerId, time, cents } of sales.filter(({ isDamaged }) => !isDamaged)) {
    const event = rows.find((row) => row.text.includes(text))?.event;
    assert.ok(event, `${text} is lost`);
    if (event instanceof Refusal) continue;
    assert.deepEqual(
      [event.customerId, event.time, event.lines[0].amount],
      [customerId, time, 100 * cents],
    );
  }
  return rows.some(({ event }) => event instanceof Refusal) ? 'refused' : 'read';
}
