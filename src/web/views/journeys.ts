import type { Funnel } from '../../report/page-data.js';
import { card, code, grid, note, notice } from '../blocks.js';
import { bars } from '../charts/bars.js';
import { segmentationTabs } from '../controls.js';
import { type Content, h } from '../dom.js';
import { count, isSample, percent, sampleNote, sum } from '../format.js';
import type { View } from '../scene.js';
import { segmentList } from './segment-list.js';

type Path = Funnel['paths'][number];

function counter({ paths }: Funnel): (holds: (path: Path) => boolean) => number {
  return (holds) => sum(paths.filter(holds).map((path) => path.count));
}

function funnelCard(funnel: Funnel): Content {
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
  const steps = tests.map(({ label }, i) =>
    h(
      'li',
      { '--share': String(sizes[i] / sizes[0]) },
      h('span', {}, label),
      h('b', {}, isSample(funnel) && '≈ ', count(sizes[i])),
      h('small', {}, i > 0 && `${percent(sizes[i] / (sizes[i - 1] || 1))} of the step before`),
    ),
  );
  const others = countOf((path) => path.bought) - sizes[sizes.length - 1];
  return card(
    {
      title: 'From view to purchase',
      caption: `Journeys that hold each step and all those above it.${sampleNote(funnel, 'journeys')}`,
    },
    h('ol', { class: 'funnel' }, steps),
    others > 0 && note(`Another ${count(others)} ended in a purchase without all these steps.`),
  );
}

function conversionCard(funnel: Funnel): Content {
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

  return card(
    {
      title: 'What leads to a purchase',
      caption: 'The share of journeys that end in one, by what else they hold.',
    },
    bars(
      rates.map(({ name, size, rate }) => ({
        label: [name, h('small', {}, `${count(size)} journeys`)],
        share: rate,
        text: percent(rate),
      })),
    ),
  );
}

export const journeysView: View = (scene) => {
  const { funnel } = scene.data;
  if (!funnel) {
    return notice(
      'No browsing in this data',
      note(
        'A journey is all that one customer did with one item. Journeys appear when there are ',
        [code('view'), ', ', code('favorite'), ' or ', code('cart')],
        ' events as well as sales.',
      ),
    );
  }
  const kinds = scene.segmentations.filter(({ members }) => members === 'journeys');
  const [tabs, current] =
    kinds.length > 0 ? segmentationTabs({ ...scene, choices: new Map() }, 'journeys', kinds) : [];
  const scope = scene.live ? ' Only open journeys count.' : '';
  return [
    tabs,
    grid(
      card(
        {
          title: 'Types of journey',
          caption: `A journey is all that one customer did with one item.${scope}`,
          isWide: true,
        },
        current
          ? segmentList(scene, current)
          : note('There is no model of the journeys’ types yet.'),
      ),
      funnelCard(funnel),
      conversionCard(funnel),
    ),
  ];
};
