// Minimises a smooth function by the quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno,
// with a backtracking line search. Nocedal and Wright, "Numerical Optimization" (2006), chapter 6.
//
//   const [x] = minimise(([x]) => ({ value: (x - 1) ** 2, gradient: [2 * (x - 1)] }), [0]);

const [MAX_STEPS, MAX_HALVINGS] = [200, 30];
const TOLERANCE = 1e-11;
/** No coordinate changes by more than this in one step, so a step cannot jump to a distant plateau. */
const LONGEST_STEP = 1;
/** Armijo's condition: a step must gain this share of what the gradient promises. */
const SUFFICIENT_GAIN = 1e-4;
/** The log of the factor by which a parameter may differ from its typical value. */
const RANGE = 7;

export type Objective = (at: number[]) => { value: number; gradient: number[] };

function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** The estimate of the inverse Hessian, after the gradient has changed by `change` over `step`. */
function updated(inverse: number[][], step: number[], change: number[]): number[][] {
  const curvature = dot(step, change);
  // Where the function is not convex there is nothing to learn, except that steps may be longer.
  if (!(curvature > 0)) return inverse.map((row) => row.map((each) => 2 * each));
  const expected = inverse.map((row) => dot(row, change));
  const weight = 1 + dot(change, expected) / curvature;
  return inverse.map((row, i) =>
    row.map(
      (each, j) =>
        each +
        (weight * step[i] * step[j] - expected[i] * step[j] - step[i] * expected[j]) / curvature,
    ),
  );
}

/** Ends once two steps in a row have each gained less than the share `tolerance` of the cost. */
export function minimise(cost: Objective, start: number[], tolerance = TOLERANCE): number[] {
  let at = start;
  let here = cost(at);
  let inverse = start.map((_, i) => start.map((_, j) => Number(i === j)));
  for (let steps = 0, smallGains = 0; steps < MAX_STEPS && smallGains < 2; steps++) {
    const direction = inverse.map((row) => -dot(row, here.gradient));
    const promised = -dot(direction, here.gradient);
    if (!(promised > 0)) break;
    let length = Math.min(1, LONGEST_STEP / Math.max(...direction.map(Math.abs)));
    const reached = (): number[] => at.map((each, i) => each + length * direction[i]);
    let there = cost(reached());
    // A cost that is NaN is no gain either.
    for (let halvings = 0; !(here.value - there.value >= SUFFICIENT_GAIN * length * promised); ) {
      if (++halvings > MAX_HALVINGS) return at;
      length /= 2;
      there = cost(reached());
    }
    const isSmall = here.value - there.value <= tolerance * (1 + Math.abs(there.value));
    smallGains = isSmall ? smallGains + 1 : 0;
    inverse = updated(
      inverse,
      direction.map((each) => length * each),
      there.gradient.map((each, i) => each - here.gradient[i]),
    );
    at = reached();
    here = there;
  }
  return at;
}

/** For a function of positive parameters whose derivatives have no closed form: forward differences. */
export function withGradient(valueAt: (at: number[]) => number): Objective {
  return (at) => {
    const value = valueAt(at);
    const gradient = at.map((each, i) => {
      const step = 1e-6 * each;
      return (valueAt(at.with(i, each + step)) - value) / step;
    });
    return { value, gradient };
  };
}

export interface Search {
  /** By default, the typical values. */
  start?: number[];
  tolerance?: number;
}

/**
 * Maximises the log-likelihood of `count` observations over positive parameters, each within a factor
 * of e^7 of its typical value. Degenerate data would otherwise send them to 0 or infinity.
 */
export function maximiseLikelihood(
  logLikelihood: Objective,
  count: number,
  typical: number[],
  { start = typical, tolerance }: Search = {},
): number[] {
  // The logs are bounded by a sine, which is smooth and has a stationary point at each bound.
  const parametersOf = (free: number[]): number[] =>
    free.map((each, i) => typical[i] * Math.exp(RANGE * Math.sin(each / RANGE)));
  const cost: Objective = (free) => {
    const parameters = parametersOf(free);
    const { value, gradient } = logLikelihood(parameters);
    return {
      value: -value / count,
      gradient: gradient.map(
        (each, i) => (-each * parameters[i] * Math.cos(free[i] / RANGE)) / count,
      ),
    };
  };
  // A search that began at a bound could not leave it.
  const free = start.map((each, i) => {
    const share = Math.log(each / typical[i]) / RANGE;
    return RANGE * Math.asin(Math.max(-0.9, Math.min(0.9, share)));
  });
  return parametersOf(minimise(cost, free, tolerance));
}
