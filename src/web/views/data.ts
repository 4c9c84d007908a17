import type { LevelColumn, NumberColumn, PageData } from '../../report/page-data.js';
import { card, code, customerName, figures, grid, note, table } from '../blocks.js';
import { isSkewed } from '../charts/axis.js';
import { bars } from '../charts/bars.js';
import { histogram } from '../charts/histogram.js';
import { type Content, h } from '../dom.js';
import { featureOf } from '../features.js';
import { capitalise, count, exactMoney, percent, plural, sampleNote, sum } from '../format.js';
import type { Scene, View } from '../scene.js';
import { comparisonCard, levelsOf, unitOf } from './comparison.js';

const SHOWN_LEVELS = 5;
const MEANINGS: Record<string, string> = {
  anonymous: 'had no customer id',
  accepted: 'were counted',
  filtered: 'left out or repeated',
  rejected: 'could not be read',
};

function intakeFigures({ intake, files }: PageData): HTMLElement {
  const read = sum(Object.values(intake.outcomes));
  return figures([
    files
      ? ['Rows read', count(read), `from ${plural(files.length, 'file')}`]
      : ['Events read', count(read), 'by this instance, since it started'],
    ...Object.entries(intake.outcomes).map(([outcome, rows]): [string, string, string] => [
      capitalise(outcome),
      count(rows),
      `${percent(rows / (read || 1))} ${MEANINGS[outcome] ?? ''}`,
    ]),
  ]);
}

const BOOK_LINES: Record<string, string> = {
  gross: 'Gross',
  discounts: 'Less discounts',
  refunds: 'Less refunds',
  cancelled: 'Less cancelled and unpaid orders',
  anonymous: 'Less sales to nobody known',
  filtered: 'Less what was filtered or repeated',
  net: "Net: all customers' spend",
};

function booksCard({ intake: { books } }: PageData): Content {
  if (!books || Object.values(books).every((amount) => amount === 0)) return undefined;
  const rows = Object.entries(books)
    .filter(([name, amount]) => name !== 'filtered' || amount !== 0)
    .map(([name, amount]) =>
      [BOOK_LINES[name], exactMoney(amount)].map((text) =>
        name === 'net' ? h('b', {}, text) : text,
      ),
    );
  return card(
    { title: 'Money', caption: 'To check against your books. Rejected rows are in none of these.' },
    table('Money', ['Line', 'Amount'], rows),
  );
}

function rejectedCard({ intake, files }: PageData): Content {
  const { rejections, outcomes } = intake;
  const others = outcomes.rejected - sum(rejections.map((each) => each.count));
  const rows = [
    ...rejections,
    ...(others > 0 ? [{ example: 'Other reasons', count: others }] : []),
  ];
  const where = files
    ? ['Each is in ', code('rejected.csv'), '.']
    : ['Each is kept as a dead letter.'];
  return card(
    { title: 'Rejected' },
    rows.length === 0
      ? note('Nothing was rejected.')
      : [
          table(
            'Rejected',
            [files ? 'For example' : 'Reason', files ? 'Rows' : 'Events'],
            rows.map((each) => [each.example, count(each.count)]),
            'prose',
          ),
          note(where),
        ],
  );
}

function imputedCard({ segmentations }: Scene): Content {
  const rows = segmentations.flatMap(({ title, detail }) =>
    detail.imputed.map(({ feature, missing, fill }) => {
      const { label, show } = featureOf(feature);
      const of = `${count(missing)} of ${count(detail.sampled)}`;
      return [[label, h('small', {}, `in ${title}`)], of, show(fill)];
    }),
  );
  return card(
    { title: 'Imputed' },
    rows.length === 0
      ? note('No segmentation had a gap to fill.')
      : table('Imputed', ['Feature', 'Missing', 'Filled with the median'], rows),
  );
}

function numberTile(column: NumberColumn): Content {
  const unit = unitOf(column);
  const known = column.values.filter((value) => value !== null);
  const scale = column.kind === 'number' && isSkewed(known) ? ' · log scale' : '';
  if (known.every((value) => value === 0 || value === 1))
    return levelTile({ ...column, kind: 'level', levels: ['0', '1'] });
  return [
    h('small', {}, `median ${unit.show(column.median)}${scale}${gapsIn(column)}`),
    histogram(unit, known, { height: 104, isSmall: true }),
  ];
}

function levelTile(column: LevelColumn): Content {
  const known = column.values.filter((value) => value !== null);
  const levels = levelsOf(column);
  const shares = levels.map((label, i) => ({
    label,
    share: known.filter((value) => value === i).length / known.length,
  }));
  const rest = shares.splice(shares.length > SHOWN_LEVELS ? SHOWN_LEVELS - 1 : SHOWN_LEVELS);
  if (rest.length > 0)
    shares.push({ label: 'All others', share: sum(rest.map(({ share }) => share)) });
  return [
    h('small', {}, `share of customers${gapsIn(column)}`),
    bars(shares.map((each) => ({ ...each, text: percent(each.share) }))),
  ];
}

function gapsIn({ values }: NumberColumn | LevelColumn): string {
  const missing = values.filter((value) => value === null).length;
  return missing > 0 ? ` · ${count(missing)} without` : '';
}

function distributionsCard({ features }: PageData): Content {
  const tiles = features.columns.map((column) =>
    h(
      'div',
      {},
      h('h3', {}, featureOf(column.name).label),
      column.kind === 'level' ? levelTile(column) : numberTile(column),
    ),
  );
  const omitted =
    features.omitted > 0 ? ` ${plural(features.omitted, 'rarer attribute')} not shown.` : '';
  return card(
    {
      title: 'Distributions',
      caption: `How customers spread over each feature.${sampleNote(features)}${omitted}`,
      isWide: true,
    },
    h('div', { class: 'tiles' }, tiles),
  );
}

function outliersCard(scene: Scene): Content {
  const { features } = scene.data;
  const rows = features.columns.flatMap((column) => {
    if (column.kind === 'level' || column.outliers.count === 0) return [];
    const { label, show } = unitOf(column);
    const furthest = column.outliers.furthest.map(({ customerId, value }) =>
      h('span', { class: 'tag' }, customerName(customerId, scene), ': ', h('b', {}, show(value))),
    );
    return [
      [
        label,
        furthest,
        h('td', { 'data-label': 'outliers' }, count(column.outliers.count)),
        h('td', { 'data-label': 'median' }, show(column.median)),
      ],
    ];
  });
  return card(
    {
      title: 'Outliers',
      caption: `Values more than three interquartile ranges beyond the middle half. They stay in the models unless the config sets limits.${sampleNote(features)}`,
      isWide: true,
    },
    rows.length === 0
      ? note('There are none.')
      : table(
          'Outliers',
          ['Feature', 'The furthest customers', 'Outliers', 'Median'],
          rows,
          'rules',
        ),
  );
}

export const dataView: View = (scene) => {
  const { data } = scene;
  return [
    intakeFigures(data),
    grid(
      booksCard(data),
      rejectedCard(data),
      imputedCard(scene),
      data.features.columns.length > 0 && [
        comparisonCard(scene),
        distributionsCard(data),
        outliersCard(scene),
      ],
    ),
  ];
};
