import type {
  ReplayedProposal,
  ReplayedSegmentation,
  Totals,
} from '../../report/replay/replay-data.js';
import { card, chip, figures, grid, note, table } from '../blocks.js';
import { layerChart } from '../charts/layers.js';
import { type Content, h } from '../dom.js';
import { count, day, percent, perDay, plural, sum } from '../format.js';
import { colorAt, NO_SEGMENT_COLOR } from '../segmentations.js';
import { inflowTable } from '../views/proposal.js';

const CAUSES = [
  ['model', 'Moved by the model', 'var(--segment-3)'],
  ['time', 'Moved by time', 'var(--segment-2)'],
  ['event', 'Moved by an event', 'var(--segment-0)'],
] as const;

function headline({ settledOn, totals }: ReplayedSegmentation): HTMLElement {
  const { from, days, moves, firstLabels, worstDay, nameSets } = totals;
  const moved = sum(Object.values(moves));
  return figures([
    [
      'Transitions a day',
      perDay(moved + firstLabels, days),
      `${count(moved + firstLabels)} since ${day(from)}`,
    ],
    ['Caused by the model', percent(moves.model / (moved || 1)), `of ${plural(moved, 'move')}`],
    [
      'The model’s worst day',
      percent(worstDay?.share ?? 0),
      worstDay ? `of the members, on ${day(worstDay.day)}` : 'it moved nobody',
    ],
    [
      'Sets of names',
      count(nameSets),
      settledOn ? `settled on ${day(settledOn)}` : 'still forming',
    ],
  ]);
}

function entriesCard({ from, days, segments }: Totals, colorOf: (name: string) => string): Content {
  const rows = segments.map(({ name, size, entries, busiestDay }) => [
    chip({ name, color: colorOf(name) }),
    count(size),
    count(entries),
    perDay(entries, days),
    count(busiestDay),
  ]);
  return card(
    {
      title: 'Entries into each segment',
      caption: `Since ${day(from)}. A promotion for all who enter a segment would have sent this many coupons.`,
      isWide: true,
    },
    table('Entries', ['Segment', 'Last size', 'Entries', 'A day', 'Busiest day'], rows),
  );
}

function proposalItem(proposal: ReplayedProposal, place: number): HTMLElement {
  const { reason, moved, outcome, until } = proposal;
  const end = until ? `${outcome} on ${day(until)}` : 'still waiting';
  return h(
    'details',
    { class: 'offer' },
    h(
      'summary',
      {},
      h('b', {}, day(proposal.day)),
      ` ${reason} `,
      h('small', {}, `To move ${count(moved)}; ${end}.`),
    ),
    inflowTable(`Proposal ${place + 1}`, proposal),
  );
}

export function replayView(days: readonly string[], replayed: ReplayedSegmentation): Content {
  const { settledOn, sizes, moves, firstLabels, totals, proposals } = replayed;
  const names = Object.keys(sizes);
  const colorOf = (name: string): string => colorAt(names.indexOf(name));
  const segments = names.map((name) => ({ name, color: colorOf(name), values: sizes[name] }));
  const causes = [
    ...CAUSES.map(([cause, name, color]) => ({ name, color, values: moves[cause] })),
    { name: 'First labels', color: NO_SEGMENT_COLOR, values: firstLabels },
  ];
  const line = settledOn ? ' The dashed line is the day on which it settled.' : '';
  return [
    headline(replayed),
    grid(
      entriesCard(totals, colorOf),
      card(
        {
          title: 'Segment sizes over time',
          caption: `By the labels of each day.${line}`,
          isWide: true,
        },
        layerChart(days, segments, {
          label: 'Members of each segment over time',
          unit: 'Members',
          marked: settledOn,
        }),
      ),
      card(
        { title: 'Transitions a day', caption: `By cause.${line}`, isWide: true },
        layerChart(days, causes, {
          label: 'Transitions on each day, by cause',
          unit: 'Transitions',
          isDaily: true,
          marked: settledOn,
        }),
      ),
      card(
        {
          title: 'Proposals',
          caption: 'Changes too large to make unasked, as they would have come.',
          isWide: true,
        },
        proposals.length > 0 ? proposals.map(proposalItem) : note('No proposal came.'),
      ),
    ),
  ];
}
