// npm run bench -- [NAME…] [--runs N] [--scale X] [--sales DIR] [--against DIR] [--json FILE]
//                  [--only NAME,…] [--peer-state heap|rocksdb] [--flink-state heap|rocksdb]
// Each file of bench/suites is one suite. `backup` and the "growth" suites run only when named.
// A suite prints its tables, and returns `{ MEASURE: { CONTENDER: median } }` for --json.
// --sales gives the forecast suite further data: a folder of CSV files of customer,date,amount.
// --against adds another build of Shoal to the kafka suite: a checkout in which `npm ci` has run.
// --only picks workloads, contenders or both, in the suites kafka, released, growth-kafka and backup.
// --peer-state and --flink-state say where Kafka Streams and Flink keep their state in the kafka suite.
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '3' },
    scale: { type: 'string', default: '1' },
    sales: { type: 'string' },
    against: { type: 'string' },
    json: { type: 'string' },
    only: { type: 'string' },
    'peer-state': { type: 'string' },
    'flink-state': { type: 'string' },
  },
});
const suites = readdirSync(new URL('suites', import.meta.url)).map((file) =>
  file.replace('.js', ''),
);
const chosen =
  positionals.length > 0 ? positionals : suites.filter((name) => !/^(growth|backup)/.test(name));
const [runs, scale] = [Number(values.runs), Number(values.scale)];
if (chosen.some((name) => !suites.includes(name)) || !(runs >= 1 && scale > 0)) {
  console.error(
    `Usage: npm run bench -- [${suites.join(' | ')}]… [--runs N] [--scale X] [--sales DIR] [--against DIR] [--json FILE] [--only NAME,…] [--peer-state heap|rocksdb] [--flink-state heap|rocksdb]`,
  );
  process.exit(2);
}

const memory = Math.round(totalmem() / 2 ** 30);
console.log(`${cpus().length} × ${cpus()[0].model}, ${memory} GB, Node ${process.version}`);
process.on('SIGINT', () => process.exit(130));
const measures = {};
for (const name of chosen) {
  const folder = mkdtempSync(join(tmpdir(), 'shoal-bench-'));
  const remove = () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  process.on('exit', remove);
  const suite = await import(`./suites/${name}.js`);
  Object.assign(measures, await suite.run({ ...values, runs, scale, folder }));
  // After each suite, so that one that fails does not take the earlier figures with it.
  if (values.json) writeFileSync(values.json, `${JSON.stringify(measures, null, 2)}\n`);
  remove();
}
