import { type Kernel, loadKernel } from '../../base/wasm.js';
import type { Points } from '../points.js';

/** Points are copied in so many values at a time, which stay in the processor's first cache. */
const CHUNK_VALUES = 1_536;

interface Loops {
  nearestCentres(...addressesAndCounts: number[]): number;
}

let simd: { kernel: Kernel<Loops> | undefined } | undefined;

/** Fills `labels`, and returns the inertia. Of centres that are equally near, the first is taken. */
export function nearestCentres(points: Points, centres: Points, labels: Int32Array): number {
  simd ??= { kernel: loadKernel('nearest-centres') };
  return simd.kernel && centres.count > 0
    ? nearestBySimd(simd.kernel, points, centres, labels)
    : nearestPlainly(points, centres, labels);
}

export function nearestPlainly(points: Points, centres: Points, labels: Int32Array): number {
  let inertia = 0;
  for (let i = 0; i < points.count; i++) {
    let least = points.distance(i, centres, 0);
    labels[i] = 0;
    for (let centre = 1; centre < centres.count; centre++) {
      const distance = points.distance(i, centres, centre);
      if (!(distance < least)) continue;
      least = distance;
      labels[i] = centre;
    }
    inertia += least;
  }
  return inertia;
}

export function nearestBySimd(
  kernel: Kernel<Loops>,
  { values, count, width }: Points,
  centres: Points,
  labels: Int32Array,
): number {
  const chunk = 4 * Math.ceil(CHUNK_VALUES / width / 4);
  const centresAt = kernel.start;
  const pointsAt = centresAt + 16 * centres.values.length;
  const distancesAt = pointsAt + 8 * chunk * width;
  const labelsAt = distancesAt + 8 * chunk;
  const memory = kernel.memory(labelsAt + 4 * chunk);
  const doubles = new Float64Array(memory);
  const found = new Int32Array(memory, labelsAt, chunk);
  for (let i = 0; i < 2 * centres.values.length; i++)
    doubles[centresAt / 8 + i] = centres.values[i >> 1];
  let inertia = 0;
  for (let from = 0; from < count; from += chunk) {
    const size = Math.min(chunk, count - from);
    doubles.set(values.subarray(from * width, (from + size) * width), pointsAt / 8);
    // biome-ignore format: as its declaration reads
    inertia = kernel.loops.nearestCentres(
      pointsAt, size, width, centresAt, centres.count, labelsAt, distancesAt, inertia,
    );
    labels.set(size === chunk ? found : found.subarray(0, size), from);
  }
  return inertia;
}
