import type { Flow, Movement } from '../../report/page-data.js';
import { card, chip, figures, grid, note, notice, table } from '../blocks.js';
import { flowChart, type Stop } from '../charts/flows.js';
import { layerChart } from '../charts/layers.js';
import { picker, segmentationTabs } from '../controls.js';
import { type Content, h } from '../dom.js';
import {
  compact,
  count,
  day,
  isSample,
  percent,
  plural,
  sampleNote,
  signed,
  sum,
} from '../format.js';
import type { View } from '../scene.js';
import { NO_SEGMENT_COLOR, type Segment } from '../segmentations.js';
import { waitingNotice } from './waiting.js';

const LARGEST_MOVES = 8;
const NEW: Stop = { id: null, name: 'New', color: NO_SEGMENT_COLOR };
const GONE: Stop = { id: null, name: 'No segment', color: NO_SEGMENT_COLOR };

const total = (flows: readonly Flow[]): number => sum(flows.map(({ customers }) => customers));

function historyCard(movement: Movement, segments: Segment[]): Content {
  const { history } = movement;
  const layers = segments.map(({ id, name, color }) => ({
    name,
    color,
    values: history.map(({ sizes }) => sizes[id] ?? 0),
  }));
  const days = history.map((each) => each.day);
  return card(
    {
      title: 'Segment sizes over time',
      caption: `Today’s segments, applied to the purchases up to each date.${sampleNote(movement)}`,
      isWide: true,
    },
    layerChart(days, layers, { label: 'Customers in each segment over time', unit: 'Customers' }),
  );
}

function balanceCard(flows: readonly Flow[], segments: Segment[], caption?: string): Content {
  const rows = segments.map((segment) => {
    const { id } = segment;
    const [then, now] = (['from', 'to'] as const).map((end) =>
      total(flows.filter((flow) => flow[end] === id)),
    );
    const stayed = total(flows.filter(({ from, to }) => from === id && to === id));
    const counts = [then, now - stayed, then - stayed, now].map(count);
    return [chip(segment), ...counts, h('b', {}, signed(now - then, count))];
  });
  return card(
    { title: 'Gains and losses', caption },
    table('Gains and losses', ['Segment', 'Then', 'In', 'Out', 'Now', 'Change'], rows),
  );
}

function movesCard(moves: readonly Flow[], from: Stop[], to: Stop[], caption?: string): Content {
  const name = (stops: Stop[], id: number | null): Content => {
    const stop = stops.find((each) => each.id === id);
    return stop && chip(stop);
  };
  const rows = moves
    .toSorted((a, b) => b.customers - a.customers)
    .slice(0, LARGEST_MOVES)
    .map((move) => [name(from, move.from), name(to, move.to), count(move.customers)]);
  return card(
    { title: 'The largest moves', caption },
    table('The largest moves', ['From', 'To', 'Customers'], rows, 'moves'),
  );
}

export const movementView: View = (scene) => {
  if (scene.segmentations.length === 0) return waitingNotice(scene);
  const dated = scene.segmentations.filter(({ detail }) => detail.movement);
  const [tabs, current] = dated.length > 0 ? segmentationTabs(scene, 'movement', dated) : [];
  const movement = current?.detail.movement;
  if (!current || !movement) {
    return notice(
      'No movement to show',
      note(
        'It takes purchases on more than one day, and segments that rest on them. Profiles, product groups and journeys are known only as they are now.',
      ),
    );
  }
  const { segments } = current;
  const [control, { flows, since }] = picker(
    scene,
    {
      id: 'period',
      label: 'Compare with',
      initial: String(movement.periods.findLast(({ days }) => days <= 30)?.days),
    },
    movement.periods.map((each) => ({
      ...each,
      value: String(each.days),
      label: `${plural(each.days, 'day')} earlier`,
    })),
  );
  const [from, to] = [NEW, GONE].map((none): Stop[] => [...segments, none]);
  // On the live page, a new model may have retired a segment since the flows were counted.
  const isKnown = (id: number | null): boolean => from.some((stop) => stop.id === id);
  const moves = flows.filter(
    (flow) => flow.from !== flow.to && isKnown(flow.from) && isKnown(flow.to),
  );
  const earlier = total(flows.filter((flow) => flow.from !== null));
  const joined = total(flows) - earlier;
  const moved = total(flows.filter((flow) => flow.from !== null && flow.from !== flow.to));
  const caveat = isSample(movement) ? `Estimates.${sampleNote(movement)}` : undefined;
  const about = (value: number): string =>
    isSample(movement) ? `≈ ${compact(value)}` : count(value);
  return [
    h('div', { class: 'toolbar' }, tabs, control),
    figures([
      ['Changed segment', about(moved), `${percent(moved / (earlier || 1))} since ${day(since)}`],
      ['Stayed', about(earlier - moved), 'in the same segment'],
      ['New', about(joined), 'were in no segment then'],
    ]),
    grid(
      card(
        {
          title: 'Who went where',
          caption: `Those who moved, from ${day(since)} on the left to now on the right.${sampleNote(movement)}`,
          isWide: true,
        },
        moves.length > 0
          ? flowChart(moves, from, to)
          : note('Nobody changed segment in this period.'),
      ),
      balanceCard(flows, segments, caveat),
      moves.length > 0 && movesCard(moves, from, to, caveat),
      historyCard(movement, segments),
    ),
  ];
};
