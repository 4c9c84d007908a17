// A few lines of a file are damaged. Each of the others is read as it was written, or is named as rejected.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Fault, UsageError } from '../../../dist/base/errors.js';
import { readInputFiles } from '../../../dist/cli/input-files.js';
import { configSchema } from '../../../dist/config/schema.js';
import { Refusal } from '../../../dist/events/refusal.js';
import { rowsOf } from '../../../dist/ingest/files/row-batch.js';
import { below, mutate, oneOf } from '../mutate.js';

const WORDS = ['"', '""', ',', ';', '\t', '\n', '\r', '.', '-', 'e9', '\ufeff', ' ', '€', '\0'];
const config = configSchema.parse({});
const folder = mkdtempSync(join(tmpdir(), 'shoal-fuzz-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

async function read(bytes) {
  const [file, rows] = [join(folder, 'sales.csv'), []];
  writeFileSync(file, bytes);
  for await (const batch of readInputFiles([file], {}, config, { print() {} }))
    rows.push(...rowsOf(batch));
  return rows;
}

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
  let rows;
  try {
    rows = await read(
      Buffer.concat(
        [header, ...lines].flatMap((line) => [line, end].map((part) => Buffer.from(part))),
      ),
    );
  } catch (error) {
    if (error instanceof Fault || error instanceof UsageError) return 'refused';
    throw error;
  }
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
