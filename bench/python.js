// The Python peers' environment. It is made once for each requirements file, outside the repository.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { timed, Watched } from './measure.js';

const peer = (name) => fileURLToPath(new URL(`peers/${name}`, import.meta.url));

function interpreter(requirementsFile = 'requirements.txt') {
  const requirements = peer(requirementsFile);
  const digest = createHash('sha256').update(readFileSync(requirements)).digest('hex');
  const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache');
  const folder = join(cache, 'shoal', `python-${digest.slice(0, 12)}`);
  const [python, ready] = [join(folder, 'bin', 'python'), join(folder, 'ready')];
  if (existsSync(ready)) return python;
  console.error(`Installing the Python peers into ${folder}`);
  const options = { stdio: ['ignore', 2, 2] };
  execFileSync('python3', ['-m', 'venv', '--clear', folder], options);
  execFileSync(python, ['-m', 'pip', 'install', '--quiet', '-r', requirements], options);
  writeFileSync(ready, '');
  return python;
}

/** Runs a script of bench/peers. What it printed last, as JSON, is its `answer`. */
export async function runPython(script, args, env = {}) {
  const python = interpreter();
  const run = await timed(python, [peer(script), ...args], {
    env: { ...process.env, ...env },
  });
  return { ...run, answer: JSON.parse(run.stdout.trim().split('\n').at(-1)) };
}

/** Starts a script that answers each line of JSON with one. Heavy peers name their own requirements. */
export function startPython(script, args, env = {}, requirementsFile) {
  const python = interpreter(requirementsFile);
  const watched = new Watched(python, [peer(script), ...args], {
    stdio: 'pipe',
    env: { ...process.env, PYSPARK_PYTHON: python, ...env },
  });
  const answers = createInterface({ input: watched.process.stdout })[Symbol.asyncIterator]();
  return {
    /** The CPU time is that of this request, and the memory the peak so far. */
    async ask(request) {
      const before = watched.usage();
      watched.process.stdin.write(`${JSON.stringify(request)}\n`);
      const { value, done } = await answers.next();
      if (done) throw new Error(`${script} failed:\n${watched.stderr.slice(-2_000)}`);
      return { answer: JSON.parse(value), ...watched.usageSince(before) };
    },
    stop() {
      watched.process.stdin.end();
      return watched.exited;
    },
  };
}
