import type { PlotOptions } from '@observablehq/plot';
import type { Feature } from '../features.js';
import { duration } from '../format.js';

export type Axis = NonNullable<PlotOptions['x']>;

const DURATIONS = [0, 60, 3_600, 86_400, 7 * 86_400, 30 * 86_400, 365 * 86_400];

export function extentOf(values: readonly number[]): [least: number, most: number] {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** Whether a few large values would squeeze all the others into a corner of a linear scale. */
export function isSkewed(values: readonly number[]): boolean {
  const positive = Float64Array.from(values.filter((value) => value > 0)).sort();
  const most = positive.at(-1) ?? 0;
  const isMostlyPositive = values.filter((value) => value < 0).length < 0.05 * values.length;
  return isMostlyPositive && most >= 20 && most > 12 * positive[positive.length >> 1];
}

/** Round tick values between two ends, as many as fit on a logarithmic scale. */
function logTicks([least, most]: number[], pixels: number, isDuration: boolean): number[] {
  const perUnit = pixels / (Math.log1p(most) - Math.log1p(least));
  const steps = perUnit * Math.LN10 > 150 ? [1, 3] : [1];
  const round = Array.from({ length: 19 }, (_, power) => steps.map((step) => step * 10 ** power));
  const ticks: number[] = [];
  for (const tick of isDuration ? DURATIONS : [0, ...round.flat()]) {
    const last = ticks.at(-1);
    const hasRoom = last === undefined || (Math.log1p(tick) - Math.log1p(last)) * perUnit > 42;
    if (tick >= least && tick <= most && hasRoom) ticks.push(tick);
  }
  return ticks;
}

/** An axis in a feature's own unit. On a logarithmic one, values below 0 are drawn at 0. */
export function axisOf(
  { label, tick }: Pick<Feature, 'label' | 'tick'>,
  values: readonly number[],
  pixels: number,
  isLogged = isSkewed(values),
): Axis {
  const plain = {
    label,
    labelArrow: 'none',
    tickFormat: tick,
    tickSize: 0,
    tickPadding: 8,
  } as const;
  if (values.length === 0) return plain;
  const [least, most] = extentOf(values);
  const domain = [Math.max(0, least), most];
  const ticks = isLogged && most > domain[0] ? logTicks(domain, pixels, tick === duration) : [];
  if (ticks.length >= 2)
    return { ...plain, label: `${label} (log scale)`, type: 'symlog', domain, ticks, clamp: true };
  const room = Math.max(3, Math.min(8, Math.floor(pixels / (12 * tick(most).length + 30))));
  if (tick === duration) {
    const unit = DURATIONS.findLast((each) => each > 0 && 2 * each <= most) ?? 1;
    const step = unit * Math.ceil(most / unit / room);
    const round = Array.from({ length: Math.floor(most / step) + 1 }, (_, i) => i * step);
    return { ...plain, domain: [0, most], ticks: most > 0 ? round : [0] };
  }
  const isFewWhole = most - least <= room && values.every(Number.isInteger);
  const whole = (): number[] => Array.from({ length: most - least + 1 }, (_, i) => least + i);
  return { ...plain, domain: [least, most], ticks: isFewWhole ? whole() : room };
}

/** Room for the two axes and their labels. */
export const MARGINS = { marginLeft: 56, marginRight: 16, marginTop: 30, marginBottom: 44 };
