// A prediction beside what happened, for spend and for expense alike.
import { line, rectY, ruleY } from '@observablehq/plot';
import type { Pairs } from '../../report/page-data.js';
import { card, legend } from '../blocks.js';
import { extentOf, MARGINS } from '../charts/axis.js';
import { ACCENT, chart, INK, MUTED, TIP } from '../charts/chart.js';
import { histogram } from '../charts/histogram.js';
import { scatter } from '../charts/scatter.js';
import type { Content } from '../dom.js';
import { compactMoney, count, money, sampleNote, sum } from '../format.js';

const HEIGHT = 300;
/** At each end. A few huge misses would leave one bar for everyone else. */
const TRIMMED = 0.01;

const inMoney = (label: string) => ({ label, show: money, tick: compactMoney });

export function agreementCard(what: string, pairs: Pairs, remark = ''): Content {
  const { predicted, actual } = pairs;
  const diagonal = extentOf([...predicted, ...actual]).map((value) => [value, value]);
  return card(
    {
      title: `Predicted against actual ${what}`,
      caption: `Each dot is a customer; on the line the prediction was exact.${remark}${sampleNote(pairs)}`,
    },
    scatter(
      { ...inMoney('Predicted'), values: predicted },
      { ...inMoney('Actual'), values: actual },
      {
        height: HEIGHT,
        groupOf: () => ({ color: ACCENT }),
        marks: [line(diagonal, { stroke: INK, strokeDasharray: '4 4' })],
        isSquare: true,
      },
    ),
  );
}

export function residualsCard(what: string, { predicted, actual }: Pairs): Content {
  const errors = actual.map((value, i) => value - predicted[i]).sort((a, b) => a - b);
  const cut = Math.floor(errors.length * TRIMMED);
  const leftOut = cut > 0 ? ` The ${count(cut)} furthest at each end are left out.` : '';
  return card(
    {
      title: `Residuals of ${what}`,
      caption: `Above 0, the customer spent more than predicted.${leftOut}`,
    },
    histogram(inMoney('Actual less predicted'), errors.slice(cut, errors.length - cut), {
      height: HEIGHT,
      isEven: true,
    }),
  );
}

export function tenthsCard({ predicted, actual }: Pairs): Content {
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
  return card(
    {
      title: 'Does it rank customers well?',
      caption: 'Customers in ten equal groups, from the lowest forecast to the highest.',
    },
    chart('Average predicted and actual spend in each tenth', HEIGHT - 30, () => ({
      ...MARGINS,
      x: { ...plain, label: 'Tenth', ticks: 10 },
      y: { ...plain, label: 'Average spend', grid: true, ticks: 4, tickFormat: compactMoney },
      color: { type: 'identity' },
      marks: [
        rectY(columns, { x1: 'x1', x2: 'x2', y: 'mean', fill: 'color', title: 'title', tip: TIP }),
        ruleY([0], { stroke: MUTED, strokeOpacity: 0.4 }),
      ],
    })),
    legend(series),
  );
}
