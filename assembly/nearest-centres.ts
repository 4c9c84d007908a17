// The nearest centre of two points at a time, with no branch. Sums are taken in the order of the
// plain loop in src/learning/clustering/nearest-centres.ts, so the results are the same to the bit.

/** Where the caller's part of the memory begins. */
export function heapBase(): usize {
  return (__heap_base + 15) & ~15;
}

/**
 * `centres` holds each value twice in a row. `points` and `labels` have room for a multiple of four
 * points. Returns `inertia` plus that of these points.
 */
export function nearestCentres(
  points: usize,
  count: i32,
  width: i32,
  centres: usize,
  k: i32,
  labels: usize,
  distances: usize,
  inertia: f64,
): f64 {
  if (width === 3) ofThreeColumns(points, count, centres, k, labels, distances);
  else ofAnyWidth(points, count, width, centres, k, labels, distances);
  let sum = inertia;
  for (let i = 0; i < count; i++) sum += load<f64>(distances + 8 * i);
  return sum;
}

function square(a: v128, b: v128): v128 {
  const difference = f64x2.sub(a, b);
  return f64x2.mul(difference, difference);
}

/** Labels only rise from centre to centre, so the greatest that ever won is the last to have won. */
function relabel(held: v128, label: v128, distance: v128, least: v128): v128 {
  return i32x4.max_s(held, v128.and(label, f64x2.lt(distance, least)));
}

function storePairs(labels: usize, first: v128, second: v128): void {
  v128.store(labels, v128.shuffle<i32>(first, second, 0, 2, 4, 6));
}

function ofAnyWidth(
  points: usize,
  count: i32,
  width: i32,
  centres: usize,
  k: i32,
  labels: usize,
  distances: usize,
): void {
  const step = <usize>(8 * width);
  for (let i = 0; i < count; i += 2) {
    const row = points + step * i;
    let least = f64x2.splat(0);
    let best = i32x4.splat(0);
    let at = centres;
    for (let centre = 0; centre < k; centre++) {
      let distance = f64x2.splat(0);
      for (let cell = row; cell < row + step; cell += 8, at += 16) {
        const pair = v128.load64_lane(cell + step, v128.load64_zero(cell), 1);
        distance = f64x2.add(distance, square(pair, v128.load(at)));
      }
      if (centre === 0) least = distance;
      best = relabel(best, i32x4.splat(centre), distance, least);
      least = f64x2.pmin(least, distance);
    }
    v128.store64_lane(labels + 4 * i, v128.shuffle<i32>(best, best, 0, 2, 0, 2), 0);
    v128.store(distances + 8 * i, least);
  }
}

/** As `rfm` and `persona` have. Four points stay in registers while the centres go by. */
function ofThreeColumns(
  points: usize,
  count: i32,
  centres: usize,
  k: i32,
  labels: usize,
  distances: usize,
): void {
  const end = centres + 48 * k;
  const one = i32x4.splat(1);
  for (let i = 0; i < count; i += 4) {
    const at = points + 24 * i;
    const ax = v128.load64_lane(at, v128.load64_zero(at), 1, 24);
    const ay = v128.load64_lane(at, v128.load64_zero(at, 8), 1, 32);
    const az = v128.load64_lane(at, v128.load64_zero(at, 16), 1, 40);
    const bx = v128.load64_lane(at, v128.load64_zero(at, 48), 1, 72);
    const by = v128.load64_lane(at, v128.load64_zero(at, 56), 1, 80);
    const bz = v128.load64_lane(at, v128.load64_zero(at, 64), 1, 88);
    let aLeast = distanceOf(ax, ay, az, centres);
    let bLeast = distanceOf(bx, by, bz, centres);
    let aBest = i32x4.splat(0);
    let bBest = aBest;
    let label = aBest;
    for (let centre = centres + 48; centre < end; centre += 48) {
      label = i32x4.add(label, one);
      const a = distanceOf(ax, ay, az, centre);
      const b = distanceOf(bx, by, bz, centre);
      aBest = relabel(aBest, label, a, aLeast);
      bBest = relabel(bBest, label, b, bLeast);
      aLeast = f64x2.pmin(aLeast, a);
      bLeast = f64x2.pmin(bLeast, b);
    }
    storePairs(labels + 4 * i, aBest, bBest);
    v128.store(distances + 8 * i, aLeast);
    v128.store(distances + 8 * i, bLeast, 16);
  }
}

function distanceOf(x: v128, y: v128, z: v128, centre: usize): v128 {
  const two = f64x2.add(square(x, v128.load(centre)), square(y, v128.load(centre, 16)));
  return f64x2.add(two, square(z, v128.load(centre, 32)));
}
