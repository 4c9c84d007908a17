// `shoal segment` on files that do not fit in memory, against a tenth of each. Every size is run
// once, whatever --runs says. It needs about 25 GB of temporary disk.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { mediansOf, printResults } from '../measure.js';
import { runPython } from '../python.js';
import { checkAgreement, KINDS, segment } from '../segment-files.js';

/** So many retail lines make 6.6 GB. */
const ROWS = { sales: 72_400_000, journeys: 100_000_000 };
const SIZES = ['whole', 'tenth'];

export async function run({ scale, folder }) {
  const [input, duckdb] = ['input.csv', 'duckdb.csv'].map((name) => join(folder, name));
  const measures = {};
  for (const [kind, { noun, write }] of Object.entries(KINDS)) {
    const results = [];
    for (const share of [0.1, 1]) {
      const rows = Math.ceil(ROWS[kind] * scale * share);
      write(input, rows);
      const size = `${rows.toLocaleString('en')} rows, ${(statSync(input).size / 1e9).toFixed(2)} GB`;
      console.error(size);
      const done = await segment(input, folder);
      results.unshift([size, [{ ...done, value: (1e6 * done.value) / rows }]]);
    }
    const bySize = Object.fromEntries(results);
    printResults(`segment on ${noun}`, 'µs a row', bySize);
    measures[`${kind}GrowthMicrosecondsPerRow`] = mediansOf(bySize, SIZES);
    measures[`${kind}GrowthPeakMegabytes`] = mediansOf(bySize, SIZES, 'megabytes');
    console.log();
    await runPython('duckdb_features.py', [kind, input, duckdb]);
    await checkAgreement(kind, folder, 'DuckDB', duckdb);
  }
  return measures;
}
