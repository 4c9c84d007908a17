import { areaY, type PlotOptions, rect, text } from '@observablehq/plot';
import type { VNode } from 'preact';
import { sum } from '../../base/sum.js';
import type { Flow } from '../../report/page-data.js';
import { count } from '../format.js';
import { Chart, clip, INK, SURFACE } from './chart.js';

export interface Stop {
  id: number | null;
  name: string;
  color: string;
}

const GAP = 16;
const NODE = 10;

/**
 * A Sankey diagram from customers' earlier segments to their current ones. `flows` must not be
 * empty.
 */
export function FlowChart({
  flows,
  from,
  to,
}: {
  flows: readonly Flow[];
  from: Stop[];
  to: Stop[];
}): VNode {
  const rows = Math.max(
    ...(['from', 'to'] as const).map((end) => new Set(flows.map((flow) => flow[end])).size),
  );
  const height = Math.max(360, 42 * rows);
  const total = sum(flows.map(({ customers }) => customers));
  const unit = (height - 16 - GAP * (rows - 1)) / total;
  const sideOf = (stops: Stop[], end: 'from' | 'to', others: Stop[], other: 'from' | 'to') => {
    const tops = new Map<Flow, number>();
    const placeOf = (flow: Flow): number => others.findIndex(({ id }) => id === flow[other]);
    let y = 8;
    const nodes = stops.flatMap((stop) => {
      const own = flows.filter((flow) => flow[end] === stop.id);
      if (own.length === 0) return [];
      const top = y;
      for (const flow of own.sort((a, b) => placeOf(a) - placeOf(b))) {
        tops.set(flow, y);
        y += flow.customers * unit;
      }
      const node = { ...stop, top, bottom: y, size: sum(own.map(({ customers }) => customers)) };
      y += GAP;
      return node;
    });
    return { nodes, tops };
  };
  const [left, right] = [sideOf(from, 'from', to, 'to'), sideOf(to, 'to', from, 'from')];

  const draw = (width: number): PlotOptions => {
    // On a phone, the names are drawn over the ribbons.
    const room = width < 560 ? 0 : Math.min(210, width / 4);
    const [start, end] = [room + NODE, width - room - NODE];
    const ribbons = flows.flatMap((flow, z) =>
      [left, right].map(({ tops }, side) => ({
        z,
        x: side === 0 ? start : end,
        top: tops.get(flow) ?? 0,
        bottom: (tops.get(flow) ?? 0) + flow.customers * unit,
        color: from.find(({ id }) => id === flow.from)?.color,
      })),
    );
    const span = { y1: 'top', y2: 'bottom', fill: 'color' };
    const sides = [left, right].map(({ nodes }, side) => {
      const x = side === 0 ? room : end;
      const isLeftOfNode = (side === 0) === room > 0;
      return [
        rect(nodes, { ...span, x1: x, x2: x + NODE, rx: 2, insetTop: -0.5, insetBottom: -0.5 }),
        text(nodes, {
          x: isLeftOfNode ? x - 8 : x + NODE + 8,
          y: (node) => (node.top + node.bottom) / 2,
          text: (node) => `${clip(node.name, (room || width / 2) - 50)}  ${count(node.size)}`,
          textAnchor: isLeftOfNode ? 'end' : 'start',
          fill: INK,
          stroke: SURFACE,
          strokeOpacity: 0.7,
        }),
      ];
    });
    return {
      margin: 0,
      x: { axis: null, domain: [0, width] },
      y: { axis: null, domain: [height, 0] },
      color: { type: 'identity' },
      marks: [
        areaY(ribbons, { ...span, x: 'x', z: 'z', curve: 'bump-x', fillOpacity: 0.38 }),
        sides,
      ],
    };
  };
  return (
    <Chart
      label="Customers who moved, from their earlier segment to today’s"
      height={height}
      draw={draw}
    />
  );
}
