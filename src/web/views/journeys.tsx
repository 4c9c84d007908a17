import type { VNode } from 'preact';
import { sum } from '../../base/sum.js';
import type { Funnel } from '../../report/page-data.js';
import { Card, Grid, Note, Notice } from '../blocks.js';
import { Bars } from '../charts/bars.js';
import { NoSuch, namedIn, Tabs } from '../controls.js';
import { count, isSample, percent, sampleNote } from '../format.js';
import { useScene } from '../scene.js';
import { SegmentList } from './segment-list.js';

type Path = Funnel['paths'][number];

function counter({ paths }: Funnel): (holds: (path: Path) => boolean) => number {
  return (holds) => sum(paths.filter(holds).map((path) => path.count));
}

function FunnelCard(funnel: Funnel): VNode {
  const countOf = counter(funnel);
  const hasViews = countOf((path) => path.viewed) > 0;
  const isKept = (path: Path): boolean => path.saved || path.carted;
  const hasKept = countOf(isKept) > 0;
  // Only the steps that the shop records.
  const tests = [
    ...(hasViews ? [{ label: 'Viewed', holds: (path: Path) => path.viewed }] : []),
    ...(hasKept ? [{ label: 'Added to cart or favorites', holds: isKept }] : []),
    { label: 'Purchased', holds: (path: Path) => path.bought },
  ];
  const sizes = tests.map((_, i) =>
    countOf((path) => tests.slice(0, i + 1).every(({ holds }) => holds(path))),
  );
  const others = countOf((path) => path.bought) - sizes[sizes.length - 1];
  return (
    <Card
      title="From view to purchase"
      caption={`Journeys that hold each step and all those above it.${sampleNote(funnel, 'journeys')}`}
    >
      <ol class="funnel">
        {tests.map(({ label }, i) => (
          <li key={label} style={{ '--share': sizes[i] / sizes[0] }}>
            <span>{label}</span>
            <b>
              {isSample(funnel) && '≈ '}
              {count(sizes[i])}
            </b>
            <small>
              {i > 0 && `${percent(sizes[i] / (sizes[i - 1] || 1))} of the step before`}
            </small>
          </li>
        ))}
      </ol>
      {others > 0 && (
        <Note>Another {count(others)} ended in a purchase without all these steps.</Note>
      )}
    </Card>
  );
}

function ConversionCard(funnel: Funnel): VNode {
  const countOf = counter(funnel);
  const kinds: Record<string, (path: Path) => boolean> = {
    'Views only': ({ viewed, saved, carted }) => viewed && !saved && !carted,
    Favorite: ({ saved, carted }) => saved && !carted,
    Cart: ({ saved, carted }) => carted && !saved,
    'Favorite and cart': ({ saved, carted }) => saved && carted,
  };
  const rates = Object.entries(kinds)
    .map(([name, holds]) => ({
      name,
      size: countOf(holds),
      bought: countOf((path) => path.bought && holds(path)),
    }))
    .filter(({ size }) => size > 0)
    .map((each) => ({ ...each, rate: each.bought / each.size }));
  const bars = rates.map(({ name, size, rate }) => ({
    label: (
      <>
        {name}
        <small>{count(size)} journeys</small>
      </>
    ),
    share: rate,
    text: percent(rate),
  }));
  return (
    <Card
      title="What leads to a purchase"
      caption="The share of journeys that end in one, by what else they hold."
    >
      <Bars of={bars} />
    </Card>
  );
}

export function JourneysView(): VNode {
  const {
    data: { funnel },
    segmentations,
    subject,
    live,
  } = useScene();
  const definition = 'A journey is all that one customer did with one item.';
  if (!funnel)
    return (
      <Notice title="No browsing in this data">
        <Note>
          {definition} Journeys appear when there are <code>view</code>, <code>favorite</code> or{' '}
          <code>cart</code> events as well as sales.
        </Note>
      </Notice>
    );
  const kinds = segmentations.filter(({ members }) => members === 'journeys');
  const current = namedIn(kinds, subject);
  return (
    <>
      <Tabs view="journeys" among={kinds} current={current?.name} />
      {!current && subject !== undefined ? (
        <NoSuch kind="segmentation of journeys" name={subject} />
      ) : (
        <Card
          title="Types of journey"
          caption={live ? `${definition} Only open journeys count.` : definition}
        >
          {current ? (
            <SegmentList segmentation={current} />
          ) : (
            <Note>There is no model of the journeys’ types yet.</Note>
          )}
        </Card>
      )}
      <Grid>
        <FunnelCard {...funnel} />
        <ConversionCard {...funnel} />
      </Grid>
    </>
  );
}
