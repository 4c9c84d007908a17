import type { VNode } from 'preact';
import { sum } from '../../base/sum.js';
import type { PageData } from '../../report/page-data.js';
import { Card, Figure, Figures } from '../blocks.js';
import { compactMoney, count, isSample, money, percent, plural } from '../format.js';
import { useScene } from '../scene.js';
import type { Segmentation } from '../segmentations.js';
import { FeedCard } from './feed-card.js';
import { Proposals } from './proposal.js';
import { SegmentList } from './segment-list.js';
import { SegmentationView } from './segmentation-view.js';

function buyersText({ totals, files }: PageData): string {
  const { customers, buyers, recentBuyers, windowDays, isFiltered } = totals;
  return [
    buyers > 0 && `${percent(buyers / customers)} have bought`,
    buyers > 0 &&
      windowDays &&
      `${percent(recentBuyers / customers)} in the last ${plural(windowDays, 'day')}`,
    files && isFiltered && 'after the config’s filter and limits',
  ]
    .filter(Boolean)
    .join('; ');
}

function revenueText({ totals: { revenue, windowDays }, anonymous, files }: PageData): string {
  const period = windowDays ? ` in the last ${plural(windowDays, 'day')}` : '';
  const known = `${money(revenue)} after refunds, from known customers${period}`;
  if (anonymous === 0) return known;
  const source = files ? 'The files' : 'The imports';
  return `${known}. ${source} also hold ${money(anonymous)} of anonymous sales${windowDays ? ', over all their dates' : ''}.`;
}

function Headline({ data }: { data: PageData }): VNode {
  const { overview, totals, funnel, expense, files } = data;
  const { revenue, predicted, horizonDays } = totals;
  const bought = sum(funnel?.paths.filter((path) => path.bought).map((path) => path.count) ?? []);
  return (
    <Figures>
      <Figure label="Customers" value={count(overview.customers)}>
        {buyersText(data)}
      </Figure>
      {revenue !== 0 && (
        <Figure label="Revenue" value={compactMoney(revenue)}>
          {revenueText(data)}
        </Figure>
      )}
      {predicted ? (
        <Figure
          label="Predicted spend"
          value={`${isSample(totals) ? '≈ ' : ''}${compactMoney(predicted)}`}
        >
          in the next {horizonDays} days, by today’s buyers
        </Figure>
      ) : (
        expense && (
          <Figure label="Predicted expense" value={money(sum(expense.predicted) / expense.sampled)}>
            a customer, by profile
          </Figure>
        )
      )}
      {funnel && (
        <Figure label={files ? 'Journeys' : 'Open journeys'} value={count(funnel.of)}>
          {percent(bought / funnel.of)} end in a purchase
        </Figure>
      )}
    </Figures>
  );
}

function stateText({ summary: { state, proposal } }: Segmentation): string {
  if (state === 'forming') return ' The segments are still forming, so their names may change.';
  if (proposal) return ' Their names stay until the proposal above is adopted.';
  return state === 'settled' ? ' The segments have settled, so their names stay.' : '';
}

function SegmentsAndFeed({ current }: { current: Segmentation }): VNode {
  const caption = `${current.about} Descriptions are of the average member.${stateText(current)}`;
  const list = (
    <Card title={`Segments by ${current.title}`} caption={caption}>
      <SegmentList segmentation={current} />
    </Card>
  );
  if (!useScene().live) return list;
  return (
    <div class="beside-feed">
      {list}
      <FeedCard key={current.name} segmentation={current} />
    </div>
  );
}

export function OverviewView(): VNode {
  const { data, live } = useScene();
  return (
    <>
      {live && <Proposals />}
      {data.overview.customers > 0 && <Headline data={data} />}
      <SegmentationView view="overview">
        {(current) => <SegmentsAndFeed current={current} />}
      </SegmentationView>
    </>
  );
}
