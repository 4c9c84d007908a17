import { dot, type Markish, type PlotOptions } from '@observablehq/plot';
import type { VNode } from 'preact';
import type { Feature } from '../features.js';
import { axisOf, MARGINS } from './axis.js';
import { Chart, TIP } from './chart.js';

export interface Dimension extends Pick<Feature, 'label' | 'show' | 'tick'> {
  values: readonly (number | null)[];
  /** If undefined, the scale is chosen from the values. */
  isLogged?: boolean;
}

interface Point {
  name?: string;
  color: string;
  x: number;
  y: number;
  count: number;
}

interface ScatterProps {
  x: Dimension;
  y: Dimension;
  height: number;
  /** The group of the point at an index. */
  groupOf(index: number): { name?: string; color: string } | undefined;
  /** Drawn over the points. */
  marks?: Markish[];
  /** Gives both axes one scale, so that the diagonal is where the two agree. */
  isSquare?: boolean;
}

export function Scatter({ x, y, height, groupOf, marks = [], isSquare }: ScatterProps): VNode {
  // Merge identical points into one larger dot. With integer data many coincide, and would look
  // like one.
  const spots = new Map<string, Point>();
  x.values.forEach((across, i) => {
    const [up, group] = [y.values[i], groupOf(i)];
    if (across === null || up === null || !group) return;
    const key = `${across} ${up} ${group.color}`;
    spots.set(key, { ...group, x: across, y: up, count: (spots.get(key)?.count ?? 0) + 1 });
  });
  const points = [...spots.values()];
  const xs = points.map((point) => point.x);
  const ys = points.map((point) => point.y);
  const [across, up] = isSquare ? [xs.concat(ys), xs.concat(ys)] : [xs, ys];
  const title = (point: Point): string =>
    [
      point.name ?? [],
      `${x.label}: ${x.show(point.x)}`,
      `${y.label}: ${y.show(point.y)}`,
      point.count > 1 ? `${point.count} alike` : [],
    ]
      .flat()
      .join('\n');
  const draw = (width: number): PlotOptions => ({
    ...MARGINS,
    inset: 14,
    grid: true,
    x: axisOf(x, across, width - 70, x.isLogged),
    y: axisOf(y, up, height - 70, y.isLogged),
    color: { type: 'identity' },
    r: { type: 'identity' },
    marks: [
      dot(points, {
        x: 'x',
        y: 'y',
        r: ({ count }) =>
          (points.length < 300 ? 3.6 : 2.6) * (width < 480 ? 0.8 : 1) * count ** 0.22,
        fill: 'color',
        fillOpacity: 0.6,
        title,
        tip: TIP,
      }),
      marks,
    ],
  });
  return <Chart label={`${y.label} against ${x.label}`} height={height} draw={draw} />;
}
