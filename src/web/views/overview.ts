import type { PageData } from '../../report/page-data.js';
import { card, figures } from '../blocks.js';
import { segmentationTabs } from '../controls.js';
import { h } from '../dom.js';
import { compactMoney, count, isSample, money, percent, sum } from '../format.js';
import type { View } from '../scene.js';
import { proposalCard } from './proposal.js';
import { segmentList } from './segment-list.js';
import { WHILE_LOADING, waitingNotice } from './waiting.js';

const STATES = {
  none: '',
  forming: ' Still forming, so names may change.',
  settled: ' Settled, so the names stay.',
};

function headline({ overview, totals, funnel, expense, files }: PageData): HTMLElement {
  const { revenue, buyers, predicted, horizonDays } = totals;
  const about = isSample(totals) ? '≈ ' : '';
  const bought = funnel?.paths.filter((path) => path.bought).map((path) => path.count) ?? [];
  const meanExpense = expense && sum(expense.predicted) / expense.sampled;
  return figures([
    [
      'Customers',
      count(overview.customers),
      [
        buyers > 0 && `${percent(buyers / totals.of)} have bought`,
        files && totals.isFiltered && 'after the config’s filter and limits',
      ]
        .filter(Boolean)
        .join('; '),
    ],
    revenue !== 0 && ['Revenue', compactMoney(revenue), `${money(revenue)} after refunds`],
    Boolean(predicted) && [
      'Predicted spend',
      about + compactMoney(predicted ?? 0),
      `in the next ${horizonDays} days, by today’s buyers`,
    ],
    funnel && [
      files ? 'Journeys' : 'Open journeys',
      count(funnel.of),
      `${percent(sum(bought) / funnel.of)} end in a purchase`,
    ],
    !predicted &&
      meanExpense !== null && ['Predicted expense', money(meanExpense), 'a customer, by profile'],
  ]);
}

export const overviewView: View = (scene) => {
  const { data, segmentations, live } = scene;
  if (segmentations.length === 0)
    return [data.overview.customers > 0 && headline(data), waitingNotice(scene)];
  const [tabs, current] = segmentationTabs(scene, 'overview', segmentations);
  const list = card(
    {
      title: `Segments by ${current.title}`,
      caption: `${current.about} Descriptions are of the average member.${STATES[current.summary.state ?? 'none']}`,
    },
    segmentList(scene, current),
  );
  return [
    headline(data),
    data.overview.loading && card({ title: 'Loading history', caption: WHILE_LOADING }),
    tabs,
    live ? h('div', { class: 'beside-feed' }, list, live.feed.show(current)) : list,
    segmentations.map(proposalCard),
  ];
};
