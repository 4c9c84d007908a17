// Runs the commands that several test files share, and reads their results.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { only } from '../support/examples.js';
import { configFile, run, tempFile, tempFolder } from '../support/shoal.js';

export const csvOf = (rows) => tempFile('sales.csv', ['customer,date,amount', ...rows].join('\n'));

export async function backtest(...args) {
  const { status, stdout } = await run('backtest', ...args, '--json');
  expect(status).toBe(0);
  return JSON.parse(stdout);
}

export async function replay(file, segmentations, ...flags) {
  const out = tempFolder();
  const config = configFile({ segmentations: only(segmentations) });
  const result = await run('replay', file, '--config', config, '--out', out, ...flags);
  if (result.status !== 0) return result;
  const page = pathToFileURL(join(out, 'replay.html')).href;
  return { ...result, page, ...JSON.parse(readFileSync(join(out, 'replay.json'), 'utf8')) };
}
