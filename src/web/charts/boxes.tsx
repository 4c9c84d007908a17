import { barX, type PlotOptions, ruleY, text, tickX } from '@observablehq/plot';
import type { VNode } from 'preact';
import type { Spread } from '../../report/page-data.js';
import type { Feature } from '../features.js';
import { axisOf } from './axis.js';
import { Chart, clip, INK, MUTED, TIP } from './chart.js';

export interface Box {
  name: string;
  color: string;
  spread: Spread;
}

const ROW = 44;

export const BOX_CAPTION = 'The box holds the middle half, the line 90%; the mark is the median.';

interface BoxesProps {
  feature: Pick<Feature, 'label' | 'show' | 'tick'>;
  all: readonly Box[];
  isLogged?: boolean;
}

/** Box plots, one per row. Each name is above its box, so that long names fit on a phone. */
export function Boxes({ feature, all, isLogged }: BoxesProps): VNode {
  const at = (place: number) => (box: Box) => box.spread[place];
  const y = (_: Box, row: number): number => row;
  const medians = all.map((box) => `${box.name} ${feature.show(box.spread[2])}`);
  const title = ({ name, spread }: Box): string =>
    `${name}\nMiddle half: ${feature.show(spread[1])} to ${feature.show(spread[3])}`;
  const ends = all.flatMap(({ spread }) => spread);
  const draw = (width: number): PlotOptions => ({
    marginLeft: 12,
    marginRight: 16,
    marginTop: 12,
    marginBottom: 44,
    x: { ...axisOf(feature, ends, width - 30, isLogged), grid: true },
    y: { type: 'band', axis: null, paddingInner: 0.68, paddingOuter: 0.3 },
    color: { type: 'identity' },
    marks: [
      ruleY(all, { y, x1: at(0), x2: at(4), stroke: 'color', strokeWidth: 2 }),
      barX(all, { y, x1: at(1), x2: at(3), fill: 'color', rx: 3, inset: -1, title, tip: TIP }),
      tickX(all, { y, x: at(2), stroke: INK, strokeWidth: 2, inset: -2 }),
      text(all, {
        y,
        text: (box) => clip(box.name, width - 150),
        frameAnchor: 'left',
        dy: -17,
        fill: INK,
      }),
      text(all, {
        y,
        text: (box) => `median ${feature.show(box.spread[2])}`,
        frameAnchor: 'right',
        dy: -17,
        fill: MUTED,
      }),
    ],
  });
  return (
    <Chart
      label={`Median ${feature.label}: ${medians.join('; ')}`}
      height={ROW * all.length + 52}
      draw={draw}
    />
  );
}
