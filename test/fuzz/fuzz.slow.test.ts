import { expect, test } from 'vitest';
import { Child } from '../support/process.js';

test.each([
  ['csv', 250],
  ['avro', 10_000],
  ['record-batches', 4_000],
  ['rows', 4_000],
  ['mappings', 3_000],
  ['presets', 3_000],
  ['protobuf', 3_000],
  ['conditions', 500],
  ['json-files', 300],
  ['parquet', 300],
  ['spreadsheets', 150],
  ['lz4-sizes', 3_000],
  ['leveldb-logs', 500],
  ['backups', 1_000],
])(
  'damaged %s: a clear refusal or the right value, in bounded time and memory',
  async (target, cases) => {
    const args = [target, '--cases', String(cases), '--seed', process.env.FC_SEED ?? '1'];
    const fuzzer = new Child(process.execPath, ['test/fuzz/fuzz.js', ...args]);
    const { status, stdout, stderr } = await fuzzer.exited;
    expect(status, stderr).toBe(0);
    // Damage that was always refused, or never, would prove little.
    expect(Object.keys(JSON.parse(stdout))).toEqual(expect.arrayContaining(['read', 'refused']));
  },
);
