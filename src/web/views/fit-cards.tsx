// A prediction beside what happened, for spend and for expense alike.
import { line, type PlotOptions, rectY, ruleY } from '@observablehq/plot';
import type { VNode } from 'preact';
import { sum } from '../../base/sum.js';
import type { Pairs } from '../../report/page-data.js';
import { Card, Legend } from '../blocks.js';
import { extentOf, MARGINS } from '../charts/axis.js';
import { ACCENT, Chart, INK, MUTED, TIP } from '../charts/chart.js';
import { Histogram } from '../charts/histogram.js';
import { Scatter } from '../charts/scatter.js';
import { compactMoney, count, money, sampleNote } from '../format.js';

const HEIGHT = 300;
/**
 * The share of residuals dropped at each end. A few huge errors would squeeze everyone else into
 * one bar.
 */
const TRIMMED = 0.01;

const inMoney = (label: string) => ({ label, show: money, tick: compactMoney });

interface FitProps {
  /** What is predicted, such as `spend`. */
  what: string;
  pairs: Pairs;
}

export function AgreementCard({ what, pairs, remark = '' }: FitProps & { remark?: string }): VNode {
  const { predicted, actual } = pairs;
  const diagonal = extentOf([...predicted, ...actual]).map((value) => [value, value]);
  const caption = `Each dot is a customer; on the line the prediction was exact.${remark}${sampleNote(pairs)}`;
  return (
    <Card title={`Predicted against actual ${what}`} caption={caption}>
      <Scatter
        x={{ ...inMoney('Predicted'), values: predicted }}
        y={{ ...inMoney('Actual'), values: actual }}
        height={HEIGHT}
        groupOf={() => ({ color: ACCENT })}
        marks={[line(diagonal, { stroke: INK, strokeDasharray: '4 4' })]}
        isSquare
      />
    </Card>
  );
}

export function ResidualsCard({ what, pairs: { predicted, actual } }: FitProps): VNode {
  const errors = actual.map((value, i) => value - predicted[i]).sort((a, b) => a - b);
  const cut = Math.floor(errors.length * TRIMMED);
  const leftOut = cut > 0 ? ` The ${count(cut)} furthest at each end are left out.` : '';
  return (
    <Card
      title={`Residuals of ${what}`}
      caption={`Above 0, the customer spent more than predicted.${leftOut}`}
    >
      <Histogram
        feature={inMoney('Actual less predicted')}
        values={errors.slice(cut, errors.length - cut)}
        height={HEIGHT}
        isEven
      />
    </Card>
  );
}

export function TenthsCard({ predicted, actual }: Pairs): VNode {
  const ranked = [...predicted.keys()].sort((a, b) => predicted[a] - predicted[b]);
  const series = [
    { name: 'Predicted', color: ACCENT, values: predicted },
    { name: 'Actual', color: INK, values: actual },
  ];
  const columns = Array.from({ length: 10 }, (_, i) => {
    const rows = ranked.slice((i * ranked.length) / 10, ((i + 1) * ranked.length) / 10);
    return series.map(({ name, color, values }, side) => {
      const mean = sum(rows.map((row) => values[row])) / rows.length;
      const x1 = i + 0.64 + 0.37 * side;
      return { x1, x2: x1 + 0.35, mean, color, title: `${name}: ${money(mean)}` };
    });
  }).flat();
  const plain = { labelArrow: 'none', tickSize: 0, tickPadding: 8 } as const;
  const draw = (): PlotOptions => ({
    ...MARGINS,
    x: { ...plain, label: 'Tenth', ticks: 10 },
    y: { ...plain, label: 'Average spend', grid: true, ticks: 4, tickFormat: compactMoney },
    color: { type: 'identity' },
    marks: [
      rectY(columns, { x1: 'x1', x2: 'x2', y: 'mean', fill: 'color', title: 'title', tip: TIP }),
      ruleY([0], { stroke: MUTED, strokeOpacity: 0.4 }),
    ],
  });
  return (
    <Card
      title="Does it rank customers well?"
      caption="Customers in ten equal groups, from the lowest forecast to the highest."
    >
      <Chart
        label="Average predicted and actual spend in each tenth"
        height={HEIGHT - 30}
        draw={draw}
      />
      <Legend of={series} />
    </Card>
  );
}
