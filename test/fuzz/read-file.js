import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Fault, UsageError } from '../../dist/base/errors.js';
import { readInputFiles } from '../../dist/cli/input-files.js';
import { configSchema } from '../../dist/config/schema.js';
import { rowsOf } from '../../dist/ingest/files/row-batch.js';

const config = configSchema.parse({});
const folder = mkdtempSync(join(tmpdir(), 'shoal-fuzz-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

/** The rows of a file with these bytes, or undefined if it is refused with a message for the user. */
export async function readFile(name, bytes) {
  const [file, rows] = [join(folder, name), []];
  writeFileSync(file, bytes);
  try {
    for await (const batch of readInputFiles([file], {}, config, { print() {} }))
      rows.push(...rowsOf(batch));
    return rows;
  } catch (error) {
    if (error instanceof Fault || error instanceof UsageError) return undefined;
    throw error;
  }
}
