// Minimises a function without derivatives, by a simplex that tumbles downhill.
// Nelder and Mead, "A Simplex Method for Function Minimization" (1965).
//
//   const [x, y] = minimise(([x, y]) => (x - 1) ** 2 + y ** 2, [0, 0]);

const MAX_STEPS = 1_000;
const TOLERANCE = 1e-11;

interface Vertex {
  at: number[];
  value: number;
}

export function minimise(
  cost: (at: number[]) => number,
  start: number[],
  tolerance = TOLERANCE,
): number[] {
  const visit = (at: number[]): Vertex => {
    const value = cost(at);
    return { at, value: Number.isNaN(value) ? Number.POSITIVE_INFINITY : value };
  };
  const between = (from: number[], to: number[], share: number): Vertex =>
    visit(from.map((value, i) => value + share * (to[i] - value)));

  const n = start.length;
  let simplex = [start, ...start.map((value, i) => start.with(i, value + 0.5))].map(visit);
  for (let step = 0; ; step++) {
    simplex.sort((a, b) => a.value - b.value);
    const best = simplex[0];
    const worst = simplex[n];
    const isFlat = worst.value - best.value <= tolerance * (1 + Math.abs(best.value));
    if (isFlat || step === MAX_STEPS) return best.at;

    const others = simplex.slice(0, n);
    const centre = start.map((_, i) => others.reduce((sum, { at }) => sum + at[i], 0) / n);
    const reflected = between(centre, worst.at, -1);
    if (reflected.value < best.value) {
      const expanded = between(centre, worst.at, -2);
      simplex[n] = expanded.value < reflected.value ? expanded : reflected;
    } else if (reflected.value < simplex[n - 1].value) {
      simplex[n] = reflected;
    } else {
      const contracted = between(centre, worst.at, reflected.value < worst.value ? -0.5 : 0.5);
      if (contracted.value < Math.min(worst.value, reflected.value)) simplex[n] = contracted;
      else simplex = simplex.map(({ at }) => between(best.at, at, 0.5));
    }
  }
}

/**
 * Maximises a mean log-likelihood over positive parameters, each within a factor of e^7 of where
 * it starts. Degenerate data would otherwise send them to 0 or infinity.
 */
export function maximiseLikelihood(
  mean: (at: number[]) => number,
  start: number[],
  tolerance = TOLERANCE,
): number[] {
  const clamp = (log: number): number => Math.max(-7, Math.min(7, log));
  const parameters = (logs: number[]): number[] =>
    logs.map((log, i) => start[i] * Math.exp(clamp(log)));
  const cost = (logs: number[]): number =>
    logs.reduce((sum, log) => sum + (log - clamp(log)) ** 2, -mean(parameters(logs)));
  return parameters(minimise(cost, new Array(start.length).fill(0), tolerance));
}
