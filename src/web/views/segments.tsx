import type { VNode } from 'preact';
import { Card, Chip, CustomerName, Grid, Legend, Note, Table } from '../blocks.js';
import { BOX_CAPTION, Boxes } from '../charts/boxes.js';
import { type Dimension, Scatter } from '../charts/scatter.js';
import { type Option, usePicker } from '../controls.js';
import { featureOf } from '../features.js';
import { figure, money, percent, sampleNote } from '../format.js';
import { useScene } from '../scene.js';
import { gapOf, type Segmentation } from '../segmentations.js';
import { ClassifiersCard, CurveCards } from './model-checks.js';
import { RulesCard } from './rules.js';
import { SegmentationView } from './segmentation-view.js';
import { SignaturesCard } from './signatures.js';

/** With more features than this, the scatter defaults to principal components. */
const FEW_FEATURES = 3;

function ScatterCard({ name, detail, segments, members }: Segmentation): VNode | null {
  const { features, scatter: points, explained } = detail;
  const all = features.map((each, i): Dimension & Option => ({
    ...featureOf(each.name),
    value: `feature ${each.name}`,
    values: points.values[i],
    isLogged: each.isLogged || undefined,
  }));
  const own = all.filter((_, i) => features[i].deviation > 0);
  const components = points.components.map((values, i): Dimension & Option => ({
    value: `component ${i}`,
    label: `Component ${i + 1} (${percent(explained[i])} of variance)`,
    show: figure,
    tick: figure,
    values,
    isLogged: false,
  }));
  const isProjected = own.length > FEW_FEATURES && components.length > 0;
  const [across, up] = isProjected ? components : [own.at(0), own.at(-1)];
  const options = [...own, ...components];
  const [pickX, x] = usePicker(
    { id: `x-${name}`, label: 'Across', initial: across?.value },
    options,
  );
  const [pickY, y] = usePicker({ id: `y-${name}`, label: 'Up', initial: up?.value }, options);
  if (own.length < 2) return null;
  const byId = new Map(segments.map(({ id, name, color }) => [id, { name, color }]));
  const shown = { sampled: points.segments.length, of: detail.of };
  const caption = `Each dot is a ${detail.subject}, and a larger one is several alike.${sampleNote(shown, members)}`;
  return (
    <Card title="Map of the segments" caption={caption} controls={[pickX, pickY]} isWide>
      <Legend of={segments} />
      <Scatter x={x} y={y} height={420} groupOf={(i) => byId.get(points.segments[i])} />
    </Card>
  );
}

const SHADES = [
  { name: 'Below average', color: 'var(--below)' },
  { name: 'Above average', color: 'var(--above)' },
];

function HeatCard(segmentation: Segmentation): VNode | null {
  const { detail, summary } = segmentation;
  const segments = segmentation.segments.filter(({ size }) => size > 0);
  const features = detail.features.filter(({ name }) => name in summary.population.means);
  if (features.length === 0) return null;
  const cells = features.map((each) => {
    const { show } = featureOf(each.name, each.isFlag);
    const own = segments.map((segment) => {
      const gap = gapOf(segmentation, segment, each);
      return (
        <td
          class={gap < 0 ? 'below' : 'above'}
          style={{ '--share': Math.min(1, Math.abs(gap) / 1.5) }}
        >
          {each.name in segment.means ? show(segment.means[each.name]) : '–'}
        </td>
      );
    });
    return [...own, show(summary.population.means[each.name])];
  });
  const labels = features.map(({ name }) => featureOf(name).label);
  const names = [...segments.map((each) => <Chip of={each} />), 'Everyone'];
  // Put features or segments in the rows, whichever there are more of.
  const isTall = features.length > segments.length;
  const [head, rows] = isTall
    ? [['Feature', ...names], labels.map((label, i) => [label, ...cells[i]])]
    : [['Segment', ...labels], names.map((name, i) => [name, ...cells.map((row) => row[i])])];
  return (
    <Card
      title="What sets them apart"
      caption="Averages. The stronger the shade, the further from everyone’s."
      isWide={features.length > FEW_FEATURES}
    >
      {/* A phone has no room for names across the top, so there the colours stand for them. */}
      {isTall && (
        <div class="phone-only">
          <Legend of={segments} />
        </div>
      )}
      <Table
        label="Averages by segment"
        head={head}
        rows={rows}
        kind={isTall ? 'heat tall' : 'heat'}
      />
      <Legend of={SHADES} />
    </Card>
  );
}

function SpreadCard({ name, detail, segments, members }: Segmentation): VNode | null {
  const options = detail.features
    .filter(({ deviation }) => deviation > 0)
    .map((each) => ({ ...each, ...featureOf(each.name), value: each.name }));
  const [control, feature] = usePicker(
    { id: `spread-${name}`, label: 'Feature', initial: 'monetary' },
    options,
  );
  if (options.length === 0) return null;
  const boxes = segments.flatMap(({ id, name, color }) =>
    feature.spreads[id] ? { name, color, spread: feature.spreads[id] } : [],
  );
  return (
    <Card
      title="Spread within each segment"
      caption={BOX_CAPTION + sampleNote(detail, members)}
      controls={control}
      isWide={detail.features.length > FEW_FEATURES}
    >
      <Boxes feature={feature} all={boxes} isLogged={feature.isLogged || undefined} />
    </Card>
  );
}

function LeadersCard({ detail, segments }: Segmentation): VNode | null {
  const { totals } = useScene().data;
  const lists = segments.flatMap((segment) => {
    const leaders = detail.leaders.filter((leader) => leader.segment === segment.id);
    if (leaders.length === 0) return [];
    return (
      <div key={segment.id}>
        <h3>
          <Chip of={segment} />
        </h3>
        <ul>
          {leaders.map(({ customerId, revenue }) => (
            <li key={customerId}>
              <CustomerName id={customerId} />
              <span>{money(revenue)}</span>
            </li>
          ))}
        </ul>
      </div>
    );
  });
  if (lists.length === 0) return null;
  return (
    <Card
      title="Top spenders"
      caption={`Who spent most in each segment.${sampleNote(totals)}`}
      isWide
    >
      <div class="leaders">{lists}</div>
    </Card>
  );
}

function Cards(segmentation: Segmentation): VNode {
  if (segmentation.detail.sampled === 0) return <Note>Nobody is in these segments yet.</Note>;
  return (
    <Grid>
      <ScatterCard {...segmentation} />
      <HeatCard {...segmentation} />
      <SpreadCard {...segmentation} />
      <SignaturesCard {...segmentation} />
      <CurveCards {...segmentation} />
      <RulesCard {...segmentation} />
      <ClassifiersCard {...segmentation} />
      <LeadersCard {...segmentation} />
    </Grid>
  );
}

export const SegmentsView = (): VNode => (
  <SegmentationView view="segments">{(current) => <Cards {...current} />}</SegmentationView>
);
