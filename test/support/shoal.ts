import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { onTestFailed, onTestFinished } from 'vitest';
import { InProcessService, runInProcess } from './in-process.js';
import { Shoal } from './process.js';

export { until } from './process.js';

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'shoal-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

export function tempFile(name, content) {
  const file = join(tempFolder(), name);
  writeFileSync(file, content);
  return file;
}

export const eventsFile = (events) =>
  tempFile('events.jsonl', events.map((event) => JSON.stringify(event)).join('\n'));

/** JSON is YAML. */
export const configFile = (config) => tempFile('shoal.yaml', JSON.stringify(config));

/** Starts the real command. Tests run side by side, so it has one worker thread unless it asks for more. */
export function start(args, options = {}) {
  const shoal = new Shoal(args, { ...options, env: { SHOAL_WORKERS: '1', ...options.env } });
  onTestFailed(() => console.error(`shoal ${args.join(' ')}\n${shoal.stderr.slice(-3_000)}`));
  onTestFinished(() => shoal.stop('SIGKILL'));
  return shoal;
}

/** Runs a command in this process. For its own variables or signals, use `start`. */
export const run = (...args) => runInProcess(args);

/** Starts `shoal serve` as a process, and returns at once. */
export function launch({ data = tempFolder(), config = {}, args = [], ...options } = {}) {
  const flags = ['--port', '0', '--data', data, '--config', configFile(config), ...args];
  return Object.assign(start(['serve', ...flags], options), { data });
}

/** For a test that kills the service, or gives it variables or flags. */
export const serveProcess = (options = {}) => launch(options).ready();

/** The service, in this process. `passTime` moves its clock. */
export function serve({ data = tempFolder(), config = {}, ...others } = {}) {
  if (Object.keys(others).length > 0) throw new Error('Those options need serveProcess');
  const shoal = new InProcessService({ port: 0, data, config: configFile(config) });
  onTestFailed(() => console.error(`shoal serve\n${shoal.stderr.slice(-3_000)}`));
  onTestFinished(() => shoal.stop());
  return Object.assign(shoal, { data }).ready();
}

export const readCsv = (file) => parse(readFileSync(file), { columns: true });

/** Runs `shoal segment`, and reads what it wrote. */
export async function segment(...args) {
  const out = tempFolder();
  const result = await run('segment', ...args, '--out', out);
  if (result.status !== 0) return { ...result, out };
  const summary = JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8'));
  return { ...result, out, summary, customers: readCsv(join(out, 'customers.csv')) };
}

/** The variables that have one of this folder's scripts loaded into every thread. */
export const withScript = (name, env = {}) => ({
  ...env,
  NODE_OPTIONS: `--import ${new URL(name, import.meta.url)}`,
});
