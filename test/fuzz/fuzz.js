// node test/fuzz/fuzz.js TARGET [--cases N] [--seed N] [--from N]
// A target, in ./targets, damages one valid input and checks what Shoal makes of it. It returns a
// word for the outcome, or throws. It runs on a thread, so that a hang or a flood of memory is caught.
import { parseArgs } from 'node:util';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { seededRandom } from '../../dist/base/random.js';

const MOST_CPU_SECONDS_A_CASE = 10;
const MOST_MEGABYTES = 600;

async function work({ target, seed, from, cases, current }) {
  const { attempt } = await import(`./targets/${target}.js`);
  const outcomes = {};
  for (let number = from; number < from + cases; number++) {
    Atomics.store(current, 0, number);
    const outcome = await attempt(seededRandom(1_000_003 * seed + number));
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  }
  parentPort.postMessage(outcomes);
}

function watch() {
  const number = (value) => ({ type: 'string', default: String(value) });
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { cases: number(20_000), seed: number(1), from: number(0) },
  });
  const [target, current] = [positionals[0], new Int32Array(new SharedArrayBuffer(4))];
  const [seed, from, cases] = [values.seed, values.from, values.cases].map(Number);
  const fail = (problem) => {
    console.error(
      problem,
      `\nTo repeat it: ${target} --seed ${seed} --from ${current[0]} --cases 1`,
    );
    process.exit(1);
  };
  let began = { number: -1, cpu: process.cpuUsage() };
  setInterval(() => {
    if (current[0] !== began.number) began = { number: current[0], cpu: process.cpuUsage() };
    if (process.cpuUsage(began.cpu).user > MOST_CPU_SECONDS_A_CASE * 1e6) fail('It hangs.');
    if (process.resourceUsage().maxRSS > MOST_MEGABYTES * 1024) fail('It takes too much memory.');
  }, 50).unref();
  new Worker(new URL(import.meta.url), { workerData: { target, seed, from, cases, current } })
    .on('message', (outcomes) => console.log(JSON.stringify(outcomes)))
    .on('error', fail);
}

if (isMainThread) watch();
else await work(workerData);
