// How far a segmentation can be trusted: its number of segments, and its classifiers.
import { dot, line, type PlotOptions, ruleX, text } from '@observablehq/plot';
import type { VNode } from 'preact';
import type { Candidate } from '../../segments/choose-k.js';
import { Card, Legend, Note } from '../blocks.js';
import { MARGINS } from '../charts/axis.js';
import { Bars } from '../charts/bars.js';
import { ACCENT, Chart, INK, MUTED, TIP } from '../charts/chart.js';
import { compact, figure, finePercent, sampleNote } from '../format.js';
import { useScene } from '../scene.js';
import type { Segmentation } from '../segmentations.js';

interface Curve {
  name: string;
  color: string;
  of(candidate: Candidate): number;
}

function CurveChart({
  label,
  curves,
  detail,
  summary,
}: Segmentation & { label: string; curves: Curve[] }): VNode {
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
  const draw = (): PlotOptions => ({
    ...MARGINS,
    marginLeft: 44,
    x: { ...plain, label: 'Segments', type: 'point', padding: 0.3 },
    y: { ...plain, label, grid: true, zero: true, nice: true, ticks: 4, tickFormat: compact },
    marks: [
      ruleX(inUse, { x: 'k', stroke: MUTED, strokeDasharray: '3 3' }),
      text(inUse, { x: 'k', text: () => 'in use', frameAnchor: 'top', dy: -14, fill: INK }),
      marks,
    ],
  });
  return <Chart label={`${label} by number of segments`} height={230} draw={draw} />;
}

const INERTIA: Curve[] = [{ name: 'Inertia', color: INK, of: (each) => each.inertia }];
const SILHOUETTES: Curve[] = [
  { name: 'Silhouette', color: INK, of: (each) => each.silhouette },
  { name: 'By squared distance', color: ACCENT, of: (each) => each.squaredSilhouette },
];

export function CurveCards(segmentation: Segmentation): VNode | null {
  const { detail, summary, members } = segmentation;
  const { candidates, elbow, sampled } = detail.study;
  if (candidates.length < 2) return null;
  const sample = sampleNote({ sampled, of: detail.of }, members);
  const score =
    summary.silhouette === null
      ? ''
      : ` The segments in use score ${summary.silhouette.toFixed(2)}.`;
  return (
    <>
      <Card
        title="Elbow curve"
        caption={`Lower is tighter. Beyond ${elbow}, each further segment adds less.${sample}`}
      >
        <CurveChart {...segmentation} label="Inertia" curves={INERTIA} />
      </Card>
      <Card
        title="Silhouette curve"
        caption={`How well segments stand apart, up to 1.${score}${sample}`}
      >
        <CurveChart {...segmentation} label="Silhouette" curves={SILHOUETTES} />
        <Legend of={SILHOUETTES} />
      </Card>
    </>
  );
}

export function ClassifiersCard({ name, detail, segments, summary }: Segmentation): VNode | null {
  const { live } = useScene();
  if (detail.method !== 'k-means') return null;
  const { classifiers } = detail.study;
  const largest = Math.max(...segments.map(({ size }) => size)) / (summary.population.size || 1);
  const scores =
    classifiers &&
    Object.entries({
      'Decision tree': classifiers.tree,
      'Random forest': classifiers.forest,
      'Neural network': classifiers.mlp,
      'Always the largest segment': largest,
    });
  const how = live ? (
    <>
      Set <code>segmentations.{name}.classifiers: true</code> in the config
    </>
  ) : (
    <>
      Run <code>npx shoal segment</code> with <code>--classifiers</code>
    </>
  );
  const caption = `How often a classifier names the right segment for members that it has not seen.${live && classifiers ? ' From a small sample.' : ''}`;
  return (
    <Card title="Can the segments be learned?" caption={caption} isWide>
      {scores ? (
        <Bars of={scores.map(([label, share]) => ({ label, share, text: finePercent(share) }))} />
      ) : (
        <Note>Not measured, since it takes time. {how} to see it here.</Note>
      )}
    </Card>
  );
}
