import { type PlotOptions, rectY, ruleY } from '@observablehq/plot';
import type { VNode } from 'preact';
import type { Feature } from '../features.js';
import { compact, plural } from '../format.js';
import { axisOf, extentOf, MARGINS } from './axis.js';
import { ACCENT, Chart, MUTED, TIP } from './chart.js';

const BINS = 32;

/**
 * The bin edges. For integers they fall between values, so that no bin spans more integers by
 * accident.
 */
function edgesOf(values: readonly number[], [least, most]: number[], isLogged: boolean): number[] {
  const isWhole = values.every(Number.isInteger);
  if (isWhole && !isLogged) {
    const step = Math.ceil((most - least + 1) / BINS);
    const length = Math.ceil((most - least + 1) / step) + 1;
    return Array.from({ length }, (_, i) => least - 0.5 + i * step);
  }
  if (least === most) return [least - 0.5, most + 0.5];
  const [from, to] = isLogged ? [Math.log1p(least), Math.log1p(most)] : [least, most];
  const even = Array.from({ length: BINS + 1 }, (_, i) => from + ((to - from) * i) / BINS);
  const edges = isLogged ? even.map(Math.expm1) : even;
  return isWhole ? [...new Set([least, ...edges.map((edge) => Math.round(edge) + 0.5)])] : edges;
}

interface HistogramProps {
  feature: Pick<Feature, 'label' | 'show' | 'tick'>;
  /** Must not be empty. */
  values: readonly number[];
  height: number;
  isSmall?: boolean;
  /** Forces a linear scale. */
  isEven?: boolean;
}

export function Histogram({ feature, values, height, isSmall, isEven }: HistogramProps): VNode {
  const draw = (width: number): PlotOptions => {
    const x = axisOf(feature, values, width - (isSmall ? 0 : 70), isEven ? false : undefined);
    const isLogged = x.type === 'symlog';
    const [least, most] = extentOf(values);
    const edges = edgesOf(values, [isLogged ? Math.max(0, least) : least, most], isLogged);
    const bins = edges.slice(1).map((to, i) => ({ from: edges[i], to, count: 0 }));
    for (const value of values)
      (bins.find(({ to }) => value < to) ?? bins[bins.length - 1]).count++;
    const title = ({ from, to, count }: (typeof bins)[0]): string =>
      `${feature.show(from)} to ${feature.show(to)}\n${plural(count, 'customer')}`;
    return {
      ...(isSmall ? { margin: 14, marginTop: 4, marginBottom: 24 } : MARGINS),
      x: { ...x, domain: extentOf(edges), label: isSmall ? null : x.label },
      y: isSmall
        ? { axis: null }
        : {
            label: 'Customers',
            labelArrow: 'none',
            grid: true,
            tickSize: 0,
            ticks: 4,
            tickFormat: compact,
          },
      marks: [
        rectY(bins, {
          x1: 'from',
          x2: 'to',
          y: 'count',
          fill: ACCENT,
          insetLeft: 0.5,
          insetRight: 0.5,
          title,
          tip: TIP,
        }),
        ruleY([0], { stroke: MUTED, strokeOpacity: 0.4 }),
      ],
    };
  };
  return <Chart label={`Distribution of ${feature.label}`} height={height} draw={draw} />;
}
