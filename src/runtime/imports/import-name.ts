import { basename } from 'node:path';
import { UsageError } from '../../base/errors.js';

const MOST_NAME_LENGTH = 100;

/** By default such as `sales.csv-20240301-101500-123`, which a shell takes as one word. */
export function importName(given: string | undefined, file: string, startedAt: number): string {
  if (given !== undefined && (given.trim() === '' || given.length > MOST_NAME_LENGTH))
    throw new UsageError(`--import: a name has 1 to ${MOST_NAME_LENGTH} characters.`);
  const stem =
    basename(file)
      .replace(/[^\w.]+/g, '-')
      .replace(/^-/, '')
      .slice(0, 40) || 'import';
  const time = new Date(startedAt).toISOString().replace(/[-:Z]/g, '').replace(/[T.]/g, '-');
  return given ?? `${stem}-${time}`;
}
