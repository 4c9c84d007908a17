import { readInputFiles } from '../../src/cli/input-files.js';
import { configSchema } from '../../src/config/schema.js';
import { Refusal } from '../../src/events/refusal.js';
import { rowsOf } from '../../src/ingest/files/row-batch.js';
import { tempFile } from '../support/shoal.js';

/** Reads files in this process, as the commands do. `files` and `timeZone` are the config. */
export async function readPaths(paths, { files, timeZone, attributes, isPassedOn, ...flags } = {}) {
  const lines = [];
  const rows = [];
  const options = { attributes, isPassedOn, print: (line) => lines.push(line) };
  const config = configSchema.parse({ files, timeZone });
  for await (const batch of readInputFiles(paths, flags, config, options)) {
    for (const row of rowsOf(batch)) rows.push({ ...row, file: batch.file });
  }
  const events = rows.map(({ event }) => event).filter((event) => !(event instanceof Refusal));
  const refused = rows.filter(({ event }) => event instanceof Refusal);
  return {
    rows,
    events,
    /** Customer, day and money, less what was paid back. */
    sales: events.map(({ customerId = '', time, lines, order }) => {
      const net = lines.reduce((sum, { amount }) => sum + amount, 0) - (order?.refunded ?? 0);
      return [customerId, new Date(time).toISOString().slice(0, 10), net / 10_000].join(' ');
    }),
    rejected: refused.map(({ line, event }) => `${line}: ${event.reason}`),
    said: lines.join('\n'),
  };
}

export const read = (content, options = {}) => readPaths([tempFile('f.csv', content)], options);

/** A file with these cells under `header`, and valid ones in the other columns. */
export function column(header, cells) {
  const others = Object.entries({ Customer: 'ann', Date: '2024-03-01', Amount: '1' }).filter(
    ([name]) => name !== header,
  );
  const row = (last, side) => `${others.map((pair) => pair[side]).join('\t')}\t${last}\n`;
  return row(header, 0) + cells.map((cell) => row(cell, 1)).join('');
}
