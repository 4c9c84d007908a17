// Shoal's side of peers/sklearn_mini_batch.py, with the same arguments and the same answer.
import { readFileSync, writeFileSync } from 'node:fs';
import { assign } from '../dist/math/clustering/k-means.js';
import { MiniBatchKMeans } from '../dist/math/clustering/mini-batch-k-means.js';
import { Points } from '../dist/math/points.js';

const [width, k, batch, passes] = process.argv.slice(3, 7).map(Number);
const points = new Points(
  width,
  new Float64Array(new Uint8Array(readFileSync(process.argv[2])).buffer),
);
const batches = Array.from({ length: Math.ceil(points.count / batch) }, (_, i) =>
  points.slice(i * batch, (i + 1) * batch),
);

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

function round() {
  const model = new MiniBatchKMeans(points.slice(0, k), new Array(k).fill(0));
  const start = cpuSeconds();
  // The points are scaled already, and nothing is forgotten, since scikit-learn forgets nothing.
  for (let pass = 0; pass < passes; pass++)
    for (const rows of batches) model.learn(rows, (same) => same, 1);
  const learned = cpuSeconds();
  let found;
  for (let pass = 0; pass < passes; pass++) found = assign(points, model.centres);
  const labelSeconds = (cpuSeconds() - learned) / passes;
  const stepSeconds = (learned - start) / (passes * batches.length);
  return { stepSeconds, labelSeconds, ...found };
}

// The first round warms up.
round();
const { stepSeconds, labelSeconds, inertia, labels } = round();
writeFileSync(process.argv[7], labels);
console.log(JSON.stringify({ stepSeconds, labelSeconds, inertia }));
