import { mix } from './hashing.js';

/** Uniform numbers in [0, 1). */
export type Random = () => number;

/** A SplitMix-style generator: a counter, mixed. The same seed gives the same numbers. */
export function seededRandom(seed: number): Random {
  let state = mix(seed);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    return mix(state) / 2 ** 32;
  };
}

/** An index drawn with probability in proportion to its weight. */
export function drawIndex(weights: ArrayLike<number>, total: number, random: Random): number {
  let remaining = random() * total;
  let last = 0;
  for (let i = 0; i < weights.length; i++) {
    if (weights[i] === 0) continue;
    last = i;
    remaining -= weights[i];
    if (remaining < 0) break;
  }
  return last;
}

/** Up to `count` row indexes, drawn without replacement (Knuth's selection sampling). */
export function drawRows(total: number, count: number, random: Random): number[] {
  const drawn: number[] = [];
  for (let i = 0; i < total; i++) {
    if (random() * (total - i) < count - drawn.length) drawn.push(i);
  }
  return drawn;
}
