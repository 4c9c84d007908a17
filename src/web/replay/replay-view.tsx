import type { VNode } from 'preact';
import { sum } from '../../base/sum.js';
import type {
  ReplayedProposal,
  ReplayedSegmentation,
  Totals,
} from '../../report/replay/replay-data.js';
import { Card, Chip, Figure, Figures, Grid, Note, Table } from '../blocks.js';
import { LayerChart } from '../charts/layers.js';
import { count, day, percent, perDay, plural } from '../format.js';
import { colorAt, NO_SEGMENT_COLOR } from '../segmentations.js';
import { InflowTable } from '../views/proposal.js';

const CAUSES = [
  ['model', 'Moved by the model', 'var(--segment-3)'],
  ['time', 'Moved by time', 'var(--segment-2)'],
  ['event', 'Moved by an event', 'var(--segment-0)'],
] as const;

function Headline({ settledOn, totals }: ReplayedSegmentation): VNode {
  const { from, days, moves, firstLabels, worstDay, nameSets } = totals;
  const moved = sum(Object.values(moves));
  return (
    <Figures>
      <Figure label="Transitions a day" value={perDay(moved + firstLabels, days)}>
        {count(moved + firstLabels)} since {day(from)}
      </Figure>
      <Figure label="Caused by the model" value={percent(moves.model / (moved || 1))}>
        of {plural(moved, 'move')}
      </Figure>
      <Figure label="The model’s worst day" value={percent(worstDay?.share ?? 0)}>
        {worstDay ? `of the members, on ${day(worstDay.day)}` : 'it moved nobody'}
      </Figure>
      <Figure label="Sets of names" value={count(nameSets)}>
        {settledOn ? `settled on ${day(settledOn)}` : 'still forming'}
      </Figure>
    </Figures>
  );
}

function EntriesCard({
  totals,
  colorOf,
}: {
  totals: Totals;
  colorOf(name: string): string;
}): VNode {
  const rows = totals.segments.map(({ name, size, entries, busiestDay }) => [
    <Chip of={{ name, color: colorOf(name) }} />,
    count(size),
    count(entries),
    perDay(entries, totals.days),
    count(busiestDay),
  ]);
  const caption = `Since ${day(totals.from)}. A promotion for all who enter a segment would have sent this many coupons.`;
  return (
    <Card title="Entries into each segment" caption={caption} isWide>
      <Table
        label="Entries"
        head={['Segment', 'Last size', 'Entries', 'A day', 'Busiest day']}
        rows={rows}
      />
    </Card>
  );
}

function ProposalItem({ proposal }: { proposal: ReplayedProposal }): VNode {
  const { reason, moved, outcome, until } = proposal;
  return (
    <details class="offer">
      <summary>
        <b>{day(proposal.day)}</b> {reason}{' '}
        <small>
          To move {count(moved)}; {until ? `${outcome} on ${day(until)}` : 'still waiting'}.
        </small>
      </summary>
      <InflowTable proposal={proposal} />
    </details>
  );
}

export function ReplayView({
  days,
  replayed,
}: {
  days: readonly string[];
  replayed: ReplayedSegmentation;
}): VNode {
  const { settledOn, sizes, moves, firstLabels, totals, proposals } = replayed;
  const names = Object.keys(sizes);
  const colorOf = (name: string): string => colorAt(names.indexOf(name));
  const segments = names.map((name) => ({ name, color: colorOf(name), values: sizes[name] }));
  const causes = [
    ...CAUSES.map(([cause, name, color]) => ({ name, color, values: moves[cause] })),
    { name: 'First labels', color: NO_SEGMENT_COLOR, values: firstLabels },
  ];
  const line = settledOn ? ' The dashed line is the day on which it settled.' : '';
  return (
    <>
      <Headline {...replayed} />
      <Grid>
        <EntriesCard totals={totals} colorOf={colorOf} />
        <Card title="Segment sizes over time" caption={`By the labels of each day.${line}`} isWide>
          <LayerChart
            days={days}
            layers={segments}
            label="Members of each segment over time"
            unit="Members"
            marked={settledOn}
          />
        </Card>
        <Card title="Transitions a day" caption={`By cause.${line}`} isWide>
          <LayerChart
            days={days}
            layers={causes}
            label="Transitions on each day, by cause"
            unit="Transitions"
            marked={settledOn}
            isDaily
          />
        </Card>
        <Card
          title="Proposals"
          caption="The changes that Shoal would have proposed, because they are too large to make automatically."
          isWide
        >
          {proposals.map((proposal) => (
            <ProposalItem proposal={proposal} />
          ))}
          {proposals.length === 0 && <Note>No proposal came.</Note>}
        </Card>
      </Grid>
    </>
  );
}
