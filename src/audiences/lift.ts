// What a promotion earned: the treated customers' mean spend less that of those held out. Each one's
// spend is first set against what was expected of them at entry, which takes out much of the noise
// and none of the effect. Deng, Xu, Kohavi and Walker, "Improving the Sensitivity of Online Controlled
// Experiments by Utilizing Pre-Experiment Data" (2013).

/** One group's sums, which add up over partitions. x is the expected spend, and y the true one. */
export type Sums = Record<'customers' | 'buyers' | 'x' | 'y' | 'xx' | 'xy' | 'yy', number>;

export interface Lift {
  spendPerCustomer: number;
  /** A 95% interval. */
  low: number;
  high: number;
}

/** With fewer in either group, or fewer buyers in both, the interval would not hold. */
export const [LEAST_CUSTOMERS, LEAST_BUYERS] = [30, 10];
const Z = 1.959964;

export const noSums = (): Sums => ({ customers: 0, buyers: 0, x: 0, y: 0, xx: 0, xy: 0, yy: 0 });

export function addOutcome(sums: Sums, x: number, y: number, hasBought: boolean): void {
  sums.customers++;
  sums.buyers += Number(hasBought);
  sums.x += x;
  sums.y += y;
  sums.xx += x * x;
  sums.xy += x * y;
  sums.yy += y * y;
}

export function addSums(into: Sums, more: Sums): void {
  for (const name of Object.keys(into) as (keyof Sums)[]) into[name] += more[name];
}

/** Null while it is too early to tell. */
export function liftOf(treated: Sums, control: Sums): Lift | null {
  const [n, m] = [treated.customers, control.customers];
  if (Math.min(n, m) < LEAST_CUSTOMERS || treated.buyers + control.buyers < LEAST_BUYERS)
    return null;
  const within = (product: 'xx' | 'xy' | 'yy', a: 'x' | 'y', b: 'x' | 'y'): number =>
    treated[product] -
    (treated[a] * treated[b]) / n +
    control[product] -
    (control[a] * control[b]) / m;
  const [xx, xy, yy] = [within('xx', 'x', 'x'), within('xy', 'x', 'y'), within('yy', 'y', 'y')];
  const isUseful = xx > 1e-9 * (treated.xx + control.xx);
  const slope = isUseful ? xy / xx : 0;
  const gap = treated.x / n - control.x / m;
  const spendPerCustomer = treated.y / n - control.y / m - slope * gap;
  // The variance is pooled: a small control group seldom holds one of the few large buyers, and by itself would look far too calm.
  const variance = Math.max(0, yy - slope * xy) / (n + m - 3);
  const margin = Z * Math.sqrt(variance * (1 / n + 1 / m + (isUseful ? gap ** 2 / xx : 0)));
  return { spendPerCustomer, low: spendPerCustomer - margin, high: spendPerCustomer + margin };
}
