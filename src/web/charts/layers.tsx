import { areaY, type PlotOptions, pointerX, ruleX, tip } from '@observablehq/plot';
import type { VNode } from 'preact';
import { Legend } from '../blocks.js';
import { compact, count, day } from '../format.js';
import { MARGINS } from './axis.js';
import { Chart, INK, MUTED, SURFACE, TIP } from './chart.js';

export interface Layer {
  name: string;
  color: string;
  /** One for each day. */
  values: readonly number[];
}

interface LayerChartProps {
  days: readonly string[];
  layers: readonly Layer[];
  label: string;
  unit: string;
  /** Draws steps instead of slopes, for counts of each day's events. */
  isDaily?: boolean;
  /** A day to draw a line at. */
  marked?: string | null;
}

/** A stacked area chart of counts over time, with the first layer on top, and its legend. */
export function LayerChart({ days, layers, label, unit, isDaily, marked }: LayerChartProps): VNode {
  const dates = days.map((each, place) => ({ place, date: new Date(each) }));
  const points = layers
    .map(({ color, values }, z) =>
      dates.map(({ date, place }) => ({ date, z, color, value: values[place] })),
    )
    .toReversed()
    .flat();
  const title = ({ place }: (typeof dates)[0]): string =>
    [
      day(days[place]),
      ...layers.map(({ name, values }) => `${name}: ${count(values[place])}`),
    ].join('\n');
  const plain = { labelArrow: 'none', tickSize: 0, tickPadding: 8 } as const;
  const edges = isDaily ? ({ curve: 'step' } as const) : { stroke: SURFACE, strokeWidth: 1 };
  const draw = (width: number): PlotOptions => ({
    ...MARGINS,
    marginLeft: 44,
    x: { ...plain, label: null, ticks: Math.min(days.length - 1, Math.floor(width / 90)) },
    y: { ...plain, label: unit, grid: true, ticks: 5, tickFormat: compact },
    color: { type: 'identity' },
    marks: [
      areaY(points, { x: 'date', y: 'value', z: 'z', fill: 'color', fillOpacity: 0.9, ...edges }),
      ruleX(marked ? [new Date(marked)] : [], { stroke: MUTED, strokeDasharray: '4 3' }),
      ruleX(dates, pointerX({ x: 'date', stroke: INK, maxRadius: 200 })),
      tip(dates, pointerX({ ...TIP, x: 'date', title, frameAnchor: 'top', maxRadius: 200 })),
    ],
  });
  return (
    <>
      {layers[0]?.name !== unit && <Legend of={layers} />}
      <Chart label={label} height={320} draw={draw} />
    </>
  );
}
