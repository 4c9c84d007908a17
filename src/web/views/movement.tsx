import type { VNode } from 'preact';
import { sum } from '../../base/sum.js';
import type { Flow, Movement } from '../../report/page-data.js';
import { Card, Chip, Figure, Figures, Grid, Note, Notice, Table } from '../blocks.js';
import { FlowChart, type Stop } from '../charts/flows.js';
import { LayerChart } from '../charts/layers.js';
import { usePicker } from '../controls.js';
import { compact, count, day, isSample, percent, plural, sampleNote, signed } from '../format.js';
import { NO_SEGMENT_COLOR, type Segment, type Segmentation } from '../segmentations.js';
import { CohortsCard } from './cohorts.js';
import { MovesCard } from './moves.js';
import { SegmentationView } from './segmentation-view.js';

const NEW: Stop = { id: null, name: 'New', color: NO_SEGMENT_COLOR };
const GONE: Stop = { id: null, name: 'No segment', color: NO_SEGMENT_COLOR };

const total = (flows: readonly Flow[]): number => sum(flows.map(({ customers }) => customers));

function HistoryCard({ movement, segments }: { movement: Movement; segments: Segment[] }): VNode {
  const { history } = movement;
  const layers = segments.map(({ id, name, color }) => ({
    name,
    color,
    values: history.map(({ sizes }) => sizes[id] ?? 0),
  }));
  return (
    <Card
      title="Segment sizes over time"
      caption={`Today’s segments, applied to the purchases up to each date.${sampleNote(movement)}`}
      isWide
    >
      <LayerChart
        days={history.map((each) => each.day)}
        layers={layers}
        label="Customers in each segment over time"
        unit="Customers"
      />
    </Card>
  );
}

function BalanceCard({
  flows,
  segments,
  caption,
}: {
  flows: readonly Flow[];
  segments: Segment[];
  caption?: string;
}): VNode {
  const rows = segments.map((segment) => {
    const { id } = segment;
    const [then, now] = (['from', 'to'] as const).map((end) =>
      total(flows.filter((flow) => flow[end] === id)),
    );
    const stayed = total(flows.filter(({ from, to }) => from === id && to === id));
    const counts = [then, now - stayed, then - stayed, now].map(count);
    return [<Chip of={segment} />, ...counts, <b>{signed(now - then, count)}</b>];
  });
  return (
    <Card title="Gains and losses" caption={caption} isWide>
      <Table
        label="Gains and losses"
        head={['Segment', 'Then', 'In', 'Out', 'Now', 'Change']}
        rows={rows}
      />
    </Card>
  );
}

function MovementOf({
  segmentation,
  movement,
}: {
  segmentation: Segmentation;
  movement: Movement;
}): VNode {
  const { segments } = segmentation;
  const [control, { flows, since, days }] = usePicker(
    {
      id: 'period',
      label: 'Compare with',
      initial: String(movement.periods.findLast((each) => each.days <= 30)?.days),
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
  const moved = total(flows.filter((flow) => flow.from !== null && flow.from !== flow.to));
  const caveat = isSample(movement) ? `Estimates.${sampleNote(movement)}` : undefined;
  const about = (value: number): string =>
    isSample(movement) ? `≈ ${compact(value)}` : count(value);
  const caption = `From the segment that their purchases up to ${day(since)} give, on the left, to their segment now.${sampleNote(movement)}`;
  return (
    <>
      <div class="toolbar">{control}</div>
      <Figures>
        <Figure label="Changed segment" value={about(moved)}>
          {percent(moved / (earlier || 1))} since {day(since)}
        </Figure>
        <Figure label="Stayed" value={about(earlier - moved)}>
          in the same segment
        </Figure>
        <Figure label="New" value={about(total(flows) - earlier)}>
          were in no segment then
        </Figure>
      </Figures>
      <Grid>
        <Card title="Who went where" caption={caption} isWide>
          {moves.length > 0 ? (
            <FlowChart flows={moves} from={from} to={to} />
          ) : (
            <Note>Nobody changed segment in this period.</Note>
          )}
        </Card>
        {moves.length > 0 && (
          <MovesCard
            segmentation={segmentation}
            movement={movement}
            days={days}
            flows={moves}
            from={from}
            to={to}
          />
        )}
        <BalanceCard flows={flows} segments={segments} caption={caveat} />
        <HistoryCard movement={movement} segments={segments} />
      </Grid>
    </>
  );
}

function NoHistory({
  segmentation: { title, members, detail },
}: {
  segmentation: Segmentation;
}): VNode {
  if (members === 'customers' && detail.undated.length === 0)
    return (
      <Notice title="No movement to show">
        <Note>It takes purchases on more than one day.</Note>
      </Notice>
    );
  const names = { attributes: 'profile attributes', categoryShares: 'spend by category' } as Record<
    string,
    string
  >;
  const read =
    members === 'journeys'
      ? 'journeys'
      : detail.undated.map((name) => (Object.hasOwn(names, name) ? names[name] : name)).join(', ');
  return (
    <Notice title={`No history for ${title}`}>
      <Note>
        These segments are based on {read}. Shoal stores only the present values of that, so it
        cannot tell who was where on an earlier day.
      </Note>
    </Notice>
  );
}

export const MovementView = (): VNode => (
  <>
    <SegmentationView view="movement">
      {(current) =>
        current.detail.movement ? (
          <MovementOf segmentation={current} movement={current.detail.movement} />
        ) : (
          <NoHistory segmentation={current} />
        )
      }
    </SegmentationView>
    <CohortsCard />
  </>
);
