// Times programs, and sets the results side by side. Linux only: CPU and memory are read from /proc.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

const TICKS_PER_SECOND = 100;
const WATCH_MS = 100;

const proc = (pid, file) => {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
};

function familyOf(pid) {
  const children = proc(pid, `task/${pid}/children`).split(' ').filter(Boolean);
  return [pid, ...children.flatMap((child) => familyOf(Number(child)))];
}

/** A program whose CPU time and peak memory are watched, with those of its children. */
export class Watched {
  stdout = '';
  stderr = '';
  #cpu = new Map();
  #peaks = new Map();
  /** Less the pages of mapped files, which the system takes back when it needs them. */
  #ownPeaks = new Map();

  constructor(command, args, options = {}) {
    this.startedAt = performance.now();
    this.process = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
    for (const name of ['stdout', 'stderr']) {
      this.process[name].setEncoding('utf8').on('data', (text) => {
        this[name] = this[name].slice(-1e6) + text;
      });
    }
    const kill = () => this.process.kill('SIGKILL');
    process.on('exit', kill);
    const timer = setInterval(() => this.usage(), WATCH_MS);
    this.exited = once(this.process, 'close').then(([status]) => {
      clearInterval(timer);
      process.off('exit', kill);
      this.hasExited = true;
      return status;
    });
  }

  /** So far, or as last seen before it ended. */
  usage() {
    for (const pid of this.hasExited ? [] : familyOf(this.process.pid)) {
      const stat = proc(pid, 'stat').split(') ').at(-1).split(' ');
      const status = proc(pid, 'status');
      const [peak, own] = [/VmHWM:\s+(\d+)/, /RssAnon:\s+(\d+)/].map(
        (line) => line.exec(status)?.[1],
      );
      if (!peak) continue;
      this.#cpu.set(pid, (Number(stat[11]) + Number(stat[12])) / TICKS_PER_SECOND);
      this.#peaks.set(pid, Number(peak) / 1024);
      this.#ownPeaks.set(pid, Math.max(this.#ownPeaks.get(pid) ?? 0, Number(own) / 1024));
    }
    const sum = (values) => [...values.values()].reduce((total, value) => total + value, 0);
    return {
      cpuSeconds: sum(this.#cpu),
      megabytes: sum(this.#peaks),
      ownMegabytes: sum(this.#ownPeaks),
    };
  }

  /** The memory that it has now, less mapped files and without its children. */
  ownMegabytesNow() {
    return Number(/RssAnon:\s+(\d+)/.exec(proc(this.process.pid, 'status'))?.[1]) / 1024;
  }

  /** The CPU time is that since an earlier `usage`, and the memory the peak so far. */
  usageSince(before) {
    const now = this.usage();
    return { ...now, cpuSeconds: now.cpuSeconds - before.cpuSeconds };
  }

  stop(signal = 'SIGTERM') {
    this.process.kill(signal);
    return this.exited;
  }
}

/** Runs a program to its end. */
export async function timed(command, args, options) {
  const watched = new Watched(command, args, options);
  if ((await watched.exited) !== 0)
    throw new Error(`${command} failed:\n${watched.stderr.slice(-2_000)}`);
  const seconds = (performance.now() - watched.startedAt) / 1000;
  return { value: seconds, stdout: watched.stdout, ...watched.usage() };
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
}

/** Each contender's median of `key`. `names` are what --json calls them, in the order of `results`. */
export function mediansOf(results, names, key = 'value') {
  return Object.fromEntries(
    Object.values(results).map((runs, i) => [names[i], median(runs.map((run) => run[key]))]),
  );
}

export const count = (number) => Math.round(number).toLocaleString('en');

const figure = (value) =>
  Number.isFinite(value) ? value.toLocaleString('en', { maximumSignificantDigits: 3 }) : '';

export function printTable(title, header, rows) {
  const lines = [header, header.map(() => '---'), ...rows].map(
    (cells) => `| ${cells.join(' | ')} |`,
  );
  console.log(`\n${title}\n\n${lines.join('\n')}`);
}

/**
 * Prints one piece of work as Markdown. `results` holds each contender's runs, the one that the
 * others are set against first. A run is `{ value, cpuSeconds, megabytes, ownMegabytes }`.
 */
export function printResults(work, unit, results) {
  const medianOf = (runs, key) => median(runs.map((run) => run[key]));
  const [[first, firstRuns]] = Object.entries(results);
  const rows = Object.entries(results).map(([name, runs]) => {
    const values = runs.map(({ value }) => value);
    return [
      name,
      figure(median(values)),
      `${figure(Math.min(...values))} to ${figure(Math.max(...values))}`,
      figure(medianOf(runs, 'cpuSeconds')),
      figure(medianOf(runs, 'megabytes')),
      figure(medianOf(runs, 'ownMegabytes')),
      name === first ? '' : figure(medianOf(firstRuns, 'value') / median(values)),
    ];
  });
  const header = ['', unit, 'spread', 'CPU s', 'peak MB', 'less mapped files', `${first} ÷ this`];
  printTable(work, header, rows);
}

/** Runs the contenders in turn, so that a slow spell of the machine falls on them all. */
export async function inTurn(runs, contenders) {
  const results = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let run = 1; run <= runs; run++) {
    for (const [name, contend] of Object.entries(contenders)) {
      console.error(`${name}, run ${run} of ${runs}`);
      results[name].push(await contend());
    }
  }
  return results;
}

/** The size of all files under a folder. */
export const bytesIn = (folder) =>
  readdirSync(folder, { recursive: true }).reduce(
    (sum, name) => sum + statSync(join(folder, name)).size,
    0,
  );
