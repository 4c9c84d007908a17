import { parse } from 'csv-parse/sync';
import { configSchema } from '../../src/config/schema.js';
import { parseEvent } from '../../src/events/parse-event.js';
import { RowBuffer } from '../../src/ingest/files/row-batch.js';
import { headersOf } from '../../src/report/results/result-tables.js';
import { analyse } from '../../src/runtime/files/analysis.js';
import { FileRun } from '../../src/runtime/files/file-run.js';
import { chunks } from './sales.js';

/**
 * What `shoal segment` would make of some events, less the reading and writing of files. They are
 * as on the wire, unless `areParsed`. An event's line is its index.
 */
export async function analyseEvents(
  events,
  config = {},
  { areParsed = false, rowsAtOnce = 5_000, ...options } = {},
) {
  const rejected = [];
  const settings = configSchema.parse({ workers: 1, ...config });
  const run = new FileRun({ config: settings, ...options }, undefined, (row, reason) =>
    rejected.push({ ...row, reason }),
  );
  try {
    for (const part of chunks([...events.entries()], rowsAtOnce)) {
      const rows = new RowBuffer('events');
      for (const [line, given] of part)
        rows.add(line, `row ${line}`, areParsed ? given : parseEvent(given, run.settings.calendar));
      await run.add(rows);
    }
    const parts = { customers: [], journeys: [] };
    const tablesFor = () => (block, at) => {
      for (const name in parts)
        parts[name].push(
          block[name].bytes.subarray(block[name].ends[at - 1] ?? 0, block[name].ends[at]),
        );
    };
    const analysis = await analyse(run, await run.finish(), { tablesFor });
    const table = (name) =>
      parse(Buffer.concat(parts[name]), { columns: headersOf(analysis)[name] });
    return { ...analysis, counts: run.counts, rejected, table };
  } finally {
    await run.workers.close();
  }
}
