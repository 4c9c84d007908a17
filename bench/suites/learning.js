// Mini-batch k-means beside scikit-learn's, on one thread, from the same start and the same batches.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { seededRandom } from '../../dist/base/random.js';
import { Points } from '../../dist/math/points.js';
import { scalingOf, scale as standardise } from '../../dist/math/running-scaler.js';
import { inTurn, mediansOf, printResults, timed } from '../measure.js';
import { runPython } from '../python.js';

const SHOAL = fileURLToPath(new URL('../shoal-mini-batch.js', import.meta.url));
const [WIDTH, BATCH, PASSES] = [3, 1_024, 5];
const ONE_THREAD = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };

/** The logs of skewed recency, frequency and monetary, standardised, as `rfm` sees them. */
function customers(count) {
  const random = seededRandom(3);
  const rows = Array.from({ length: count }, () => {
    const frequency = Math.floor((1 - random()) ** -0.7);
    const recency = Math.floor(730 * random() ** Math.sqrt(frequency));
    return [recency, frequency, frequency * 5 * 40 ** random()].map(Math.log1p);
  });
  const points = Points.of(WIDTH, rows);
  return standardise(points, scalingOf(points));
}

async function withCentres(k, { runs, scale, folder }) {
  const count = Math.ceil(1_000_000 * scale);
  const [input, own, theirs] = ['points', 'shoal', 'sklearn'].map((name) => join(folder, name));
  writeFileSync(input, customers(count).values);
  const args = [input, WIDTH, k, BATCH, PASSES].map(String);
  const results = await inTurn(runs, {
    Shoal: async () => {
      const done = await timed(process.execPath, [SHOAL, ...args, own]);
      return { ...done, answer: JSON.parse(done.stdout) };
    },
    'scikit-learn': () => runPython('sklearn_mini_batch.py', [...args, theirs], ONE_THREAD),
  });
  const by = (figure, unit) =>
    Object.fromEntries(
      Object.entries(results).map(([name, all]) => [
        name,
        all.map((done) => ({ ...done, value: unit * done.answer[figure] })),
      ]),
    );
  const [step, label] = [by('stepSeconds', 1e6), by('labelSeconds', 1e3)];
  printResults(`a mini-batch step of ${BATCH} customers, k = ${k}`, 'µs', step);
  printResults(`labelling ${count.toLocaleString('en')} customers, k = ${k}`, 'ms', label);

  const [inertia, peerInertia] = Object.values(results).map(([{ answer }]) => answer.inertia);
  const ratio = inertia / peerInertia;
  if (!(Math.abs(ratio - 1) < 1e-6) || !readFileSync(own).equals(readFileSync(theirs)))
    throw new Error(`The labels differ, or the inertia does: ${inertia} against ${peerInertia}.`);
  console.log(`\nEvery label agrees. Shoal's inertia is ${ratio.toFixed(6)} of scikit-learn's.`);
  return {
    stepMicroseconds: mediansOf(step, ['shoal', 'peer']),
    labelMilliseconds: mediansOf(label, ['shoal', 'peer']),
  };
}

export async function run(options) {
  const [five, eight] = [await withCentres(5, options), await withCentres(8, options)];
  return { ...five, labelMillisecondsWithEight: eight.labelMilliseconds };
}
