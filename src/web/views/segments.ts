import { card, chip, customerName, grid, legend, note, table } from '../blocks.js';
import { BOX_CAPTION, boxes } from '../charts/boxes.js';
import { type Dimension, scatter } from '../charts/scatter.js';
import { type Option, picker, segmentationTabs } from '../controls.js';
import { type Content, h } from '../dom.js';
import { featureOf } from '../features.js';
import { figure, money, percent, sampleNote } from '../format.js';
import type { Scene, View } from '../scene.js';
import { gapOf, type Segmentation } from '../segmentations.js';
import { classifiersCard, curveCards, rulesCard } from './model-checks.js';
import { signaturesCard } from './signatures.js';
import { waitingNotice } from './waiting.js';

/** With more features than this, no two of them tell the story. */
const FEW_FEATURES = 3;

function scatterCard(scene: Scene, { name, detail, segments, members }: Segmentation): Content {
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
  if (own.length < 2) return undefined;
  const isProjected = own.length > FEW_FEATURES && components.length > 0;
  const [across, up] = isProjected ? components : [own[0], own[own.length - 1]];
  const options = [...own, ...components];
  const [pickX, x] = picker(
    scene,
    { id: `x-${name}`, label: 'Across', initial: across.value },
    options,
  );
  const [pickY, y] = picker(scene, { id: `y-${name}`, label: 'Up', initial: up.value }, options);
  const byId = new Map(segments.map(({ id, name, color }) => [id, { name, color }]));
  const shown = { sampled: points.segments.length, of: detail.of };
  return card(
    {
      title: 'Map of the segments',
      caption: `Each dot is a ${detail.subject}, and a larger one is several alike.${sampleNote(shown, members)}`,
      controls: [pickX, pickY],
      isWide: true,
    },
    legend(segments),
    scatter(x, y, { height: 420, groupOf: (i) => byId.get(points.segments[i]) }),
  );
}

function heatCard(segmentation: Segmentation): Content {
  const { detail, summary } = segmentation;
  const segments = segmentation.segments.filter(({ size }) => size > 0);
  const features = detail.features.filter(({ name }) => name in summary.population.means);
  if (features.length === 0) return undefined;
  const cells = features.map((each) => {
    const { show } = featureOf(each.name, each.isFlag);
    const own = segments.map((segment) => {
      const gap = gapOf(segmentation, segment, each);
      const heat = {
        class: gap < 0 ? 'below' : 'above',
        '--share': String(Math.min(1, Math.abs(gap) / 1.5)),
      };
      return h('td', heat, each.name in segment.means ? show(segment.means[each.name]) : '–');
    });
    return [...own, show(summary.population.means[each.name])];
  });
  const labels = features.map(({ name }) => featureOf(name).label);
  const names = [...segments.map(chip), 'Everyone'];
  // The longer of the two runs down the page.
  const isTall = features.length > segments.length;
  const [head, rows] = isTall
    ? [['Feature', ...names], labels.map((label, i) => [label, ...cells[i]])]
    : [['Segment', ...labels], names.map((name, i) => [name, ...cells.map((row) => row[i])])];
  return card(
    {
      title: 'What sets them apart',
      caption: 'Averages. The stronger the shade, the further from everyone’s.',
      isWide: features.length > FEW_FEATURES,
    },
    // A phone has no room for names across the top, so there the colours stand for them.
    isTall && h('div', { class: 'phone-only' }, legend(segments)),
    table('Averages by segment', head, rows, isTall ? 'heat tall' : 'heat'),
    legend([
      { name: 'Below average', color: 'var(--below)' },
      { name: 'Above average', color: 'var(--above)' },
    ]),
  );
}

function spreadCard(scene: Scene, { name, detail, segments, members }: Segmentation): Content {
  const options = detail.features
    .filter(({ deviation }) => deviation > 0)
    .map((each) => ({ ...each, ...featureOf(each.name), value: each.name }));
  if (options.length === 0) return undefined;
  const [control, feature] = picker(
    scene,
    { id: `spread-${name}`, label: 'Feature', initial: 'monetary' },
    options,
  );
  const all = segments.flatMap(({ id, name, color }) =>
    feature.spreads[id] ? { name, color, spread: feature.spreads[id] } : [],
  );
  return card(
    {
      title: 'Spread within each segment',
      caption: BOX_CAPTION + sampleNote(detail, members),
      controls: control,
      isWide: detail.features.length > FEW_FEATURES,
    },
    boxes(feature, all, feature.isLogged || undefined),
  );
}

function leadersCard(scene: Scene, { detail, segments }: Segmentation): Content {
  const { sampled, of } = scene.data.totals;
  const rows = segments.flatMap((segment) => {
    const leaders = detail.leaders
      .filter((leader) => leader.segment === segment.id)
      .map(({ customerId, revenue }) =>
        h('li', {}, customerName(customerId, scene), h('span', {}, money(revenue))),
      );
    return leaders.length > 0 ? h('div', {}, h('h3', {}, chip(segment)), h('ul', {}, leaders)) : [];
  });
  const caption = `Who spent most in each segment.${sampleNote({ sampled, of })}`;
  return (
    rows.length > 0 &&
    card({ title: 'Top spenders', caption, isWide: true }, h('div', { class: 'leaders' }, rows))
  );
}

export const segmentsView: View = (scene) => {
  if (scene.segmentations.length === 0) return waitingNotice(scene);
  const [tabs, current] = segmentationTabs(scene, 'segments', scene.segmentations);
  if (current.detail.sampled === 0) return [tabs, note('Nobody is in these segments yet.')];
  return [
    tabs,
    grid(
      scatterCard(scene, current),
      heatCard(current),
      spreadCard(scene, current),
      signaturesCard(current),
      curveCards(current),
      rulesCard(current),
      classifiersCard(scene, current),
      leadersCard(scene, current),
    ),
  ];
};
