// How far a segmentation can be trusted: its number of segments, its rules, its classifiers.
import { dot, line, ruleX, text } from '@observablehq/plot';
import type { Candidate } from '../../segments/choose-k.js';
import type { ShortRule } from '../../segments/short-rules.js';
import { card, chip, code, legend, note, table } from '../blocks.js';
import { MARGINS } from '../charts/axis.js';
import { bars } from '../charts/bars.js';
import { ACCENT, chart, INK, MUTED, TIP } from '../charts/chart.js';
import { type Content, h } from '../dom.js';
import { featureOf, levelOf } from '../features.js';
import {
  compact,
  duration,
  exactMoney,
  figure,
  finePercent,
  money,
  percent,
  sampleNote,
  sum,
} from '../format.js';
import type { Scene } from '../scene.js';
import type { Segmentation } from '../segmentations.js';

type Condition = ShortRule['conditions'][number];

const COUNTS = new Set(['frequency', 'views', 'favorites', 'carts', 'purchases']);

interface Curve {
  name: string;
  color: string;
  of(candidate: Candidate): number;
}

function curveChart(
  label: string,
  { detail, summary }: Segmentation,
  curves: Curve[],
): HTMLElement {
  const { candidates } = detail.study;
  const inUse = candidates.filter(({ k }) => k === summary.k);
  const marks = curves.map(({ name, color, of }) => {
    const title = (each: Candidate): string => `${each.k} segments\n${name}: ${figure(of(each))}`;
    return [
      line(candidates, { x: 'k', y: of, stroke: color, strokeWidth: 2 }),
      dot(candidates, { x: 'k', y: of, fill: color, r: 3.5, title, tip: TIP }),
    ];
  });
  const plain = { labelArrow: 'none', tickSize: 0, tickPadding: 8 } as const;
  return chart(`${label} by number of segments`, 230, () => ({
    ...MARGINS,
    marginLeft: 44,
    x: { ...plain, label: 'Segments', type: 'point', padding: 0.3 },
    y: { ...plain, label, grid: true, zero: true, nice: true, ticks: 4, tickFormat: compact },
    marks: [
      ruleX(inUse, { x: 'k', stroke: MUTED, strokeDasharray: '3 3' }),
      text(inUse, { x: 'k', text: () => 'in use', frameAnchor: 'top', dy: -14, fill: INK }),
      marks,
    ],
  }));
}

export function curveCards(segmentation: Segmentation): Content {
  const { detail, summary, members } = segmentation;
  const { candidates, elbow, sampled } = detail.study;
  if (candidates.length < 2) return undefined;
  const sample = sampleNote({ sampled, of: detail.of }, members);
  const silhouettes: Curve[] = [
    { name: 'Silhouette', color: INK, of: (each) => each.silhouette },
    { name: 'By squared distance', color: ACCENT, of: (each) => each.squaredSilhouette },
  ];
  const score =
    summary.silhouette === null
      ? ''
      : ` The segments in use score ${summary.silhouette.toFixed(2)}.`;
  return [
    card(
      {
        title: 'Elbow curve',
        caption: `Lower is tighter. Beyond ${elbow}, each further segment adds less.${sample}`,
      },
      curveChart('Inertia', segmentation, [
        { name: 'Inertia', color: INK, of: (each) => each.inertia },
      ]),
    ),
    card(
      {
        title: 'Silhouette curve',
        caption: `How well segments stand apart, up to 1.${score}${sample}`,
      },
      curveChart('Silhouette', segmentation, silhouettes),
      legend(silhouettes),
    ),
  ];
}

function inWords({ feature, above, atMost }: Condition): string {
  const { attribute, level } = levelOf(feature) ?? {};
  if (attribute !== undefined && attribute !== 'category')
    return `${attribute} is ${above === null ? 'not ' : ''}${level}`;
  if (feature === 'bought') return above === null ? 'No purchase' : 'Ended in a purchase';
  const { label, show } = featureOf(feature);
  if (above === null && atMost === 0 && COUNTS.has(feature)) return `No ${label.toLowerCase()}`;
  // Elsewhere figures are rounded, but a rounded border would be another rule.
  const exact = (value: number): string => {
    if (show === duration || show === percent) return show(value);
    if (show === money) return Number.isInteger(value) ? money(value) : exactMoney(value);
    return value.toLocaleString('en', { maximumFractionDigits: 6, useGrouping: value >= 10_000 });
  };
  const limits = [
    above !== null && `over ${exact(above)}`,
    atMost !== null && `up to ${exact(atMost)}`,
  ];
  return `${label} ${limits.filter(Boolean).join(', ')}`;
}

/** Whoever lives in a city does not live in a suburb. Shares of spend exclude nothing. */
function withoutImplied(conditions: Condition[]): Condition[] {
  const attributeOf = ({ feature }: Condition): string | undefined => levelOf(feature)?.attribute;
  const held = conditions.filter(({ above }) => above !== null).map(attributeOf);
  return conditions.filter((each) => {
    const attribute = attributeOf(each);
    return (
      each.above !== null || !attribute || attribute === 'category' || !held.includes(attribute)
    );
  });
}

export function rulesCard({ summary, segments, detail, members }: Segmentation): Content {
  const title = 'The segments as rules';
  if (detail.method === 'rules') {
    const rows = segments.map((segment, i) => [chip(segment), code(detail.conditions[i])]);
    const caption = 'From the config. The first that holds gives the segment.';
    return card({ title, caption, isWide: true }, table('Rules', ['Segment', 'If'], rows, 'rules'));
  }
  const { rules = [] } = summary;
  const rows = segments.flatMap((segment) =>
    rules
      .filter((rule) => rule.segment === segment.id)
      .map(({ conditions, coverage, precision }, i) => [
        i === 0 ? chip(segment) : h('span', { class: 'or' }, 'or'),
        conditions.length > 0
          ? withoutImplied(conditions).map((each) => h('span', { class: 'tag' }, inWords(each)))
          : 'Always',
        h('td', { 'data-label': 'covers' }, percent(coverage)),
        h('td', { 'data-label': 'right for' }, percent(precision)),
      ]),
  );
  const agreement = percent(sum(rules.map(({ coverage, precision }) => coverage * precision)));
  return card(
    {
      title,
      caption: `These simple rules give the same segment for ${agreement} of ${members}.`,
      isWide: true,
    },
    table('Rules', ['Segment', 'If all of these hold', 'Covers', 'Right for'], rows, 'rules'),
  );
}

export function classifiersCard(
  { live }: Scene,
  { name, detail, segments, summary }: Segmentation,
) {
  if (detail.method !== 'k-means') return undefined;
  const { classifiers } = detail.study;
  const heading = {
    title: 'Can the segments be learned?',
    caption: `How often a classifier names the right segment for members that it has not seen.${live && classifiers ? ' From a small sample.' : ''}`,
    isWide: true,
  };
  if (!classifiers) {
    const how = live
      ? ['Set ', code(`segmentations.${name}.classifiers: true`), ' in the config']
      : ['Run ', code('shoal segment'), ' with ', code('--classifiers')];
    return card(heading, note('Not measured, since it takes time. ', how, ' to see it here.'));
  }
  const largest = Math.max(...segments.map(({ size }) => size)) / (summary.population.size || 1);
  const scores = Object.entries({
    'Decision tree': classifiers.tree,
    'Random forest': classifiers.forest,
    'Neural network': classifiers.mlp,
    'Always the largest segment': largest,
  });
  return card(
    heading,
    bars(scores.map(([label, share]) => ({ label, share, text: finePercent(share) }))),
  );
}
