import type { VNode } from 'preact';
import { sum } from '../../base/sum.js';
import type { FeatureTable, LevelColumn, NumberColumn, PageData } from '../../report/page-data.js';
import { Card, CustomerName, Figure, Figures, Grid, Note, Table } from '../blocks.js';
import { isSkewed } from '../charts/axis.js';
import { Bars } from '../charts/bars.js';
import { Histogram } from '../charts/histogram.js';
import { featureOf } from '../features.js';
import { capitalise, count, percent, plural, sampleNote } from '../format.js';
import { useScene } from '../scene.js';
import { BooksTable } from './books.js';
import { ComparisonCard, levelsOf, unitOf } from './comparison.js';

const SHOWN_LEVELS = 5;
const MEANINGS: Record<string, string> = {
  anonymous: 'had no customer id',
  accepted: 'were counted',
  filtered: 'left out or repeated',
  rejected: 'could not be read',
};

function IntakeFigures({ intake, files }: PageData): VNode {
  const read = sum(Object.values(intake.outcomes));
  return (
    <Figures>
      <Figure label={files ? 'Rows read' : 'Events read'} value={count(read)}>
        {files ? `from ${plural(files.length, 'file')}` : 'by this instance, since it started'}
      </Figure>
      {Object.entries(intake.outcomes).map(([outcome, rows]) => (
        <Figure key={outcome} label={capitalise(outcome)} value={count(rows)}>
          {percent(rows / (read || 1))} {MEANINGS[outcome]}
        </Figure>
      ))}
    </Figures>
  );
}

function BooksCard({ intake: { books }, currency }: PageData): VNode | null {
  if (!books || !Object.values(books).some(Boolean)) return null;
  return (
    <Card title="Money" caption="To check against your books. Rejected rows are in none of these.">
      <BooksTable books={books} currency={currency} />
    </Card>
  );
}

function RejectedCard({ intake: { rejections, outcomes }, files }: PageData): VNode {
  const others = outcomes.rejected - sum(rejections.map((each) => each.count));
  const rows = [
    ...rejections,
    ...(others > 0 ? [{ example: 'Other reasons', count: others }] : []),
  ];
  if (rows.length === 0)
    return (
      <Card title="Rejected">
        <Note>Nothing was rejected.</Note>
      </Card>
    );
  return (
    <Card title="Rejected">
      <Table
        label="Rejected"
        head={files ? ['For example', 'Rows'] : ['Reason', 'Events']}
        rows={rows.map((each) => [each.example, count(each.count)])}
        kind="prose"
      />
      {files ? (
        <Note>
          Each is in <code>rejected.csv</code>.
        </Note>
      ) : (
        <Note>Each is kept as a dead letter.</Note>
      )}
    </Card>
  );
}

function ImputedCard(): VNode {
  const rows = useScene().segmentations.flatMap(({ title, detail }) =>
    detail.imputed.map(({ feature, missing, fill }) => {
      const { label, show } = featureOf(feature);
      return [
        <>
          {label}
          <small>in {title}</small>
        </>,
        `${count(missing)} of ${count(detail.sampled)}`,
        show(fill),
      ];
    }),
  );
  return (
    <Card title="Imputed">
      {rows.length === 0 ? (
        <Note>No segmentation had a gap to fill.</Note>
      ) : (
        <Table
          label="Imputed"
          head={['Feature', 'Missing', 'Filled with the median']}
          rows={rows}
        />
      )}
    </Card>
  );
}

function gapsIn({ values }: NumberColumn | LevelColumn): string {
  const missing = values.filter((value) => value === null).length;
  return missing > 0 ? ` · ${count(missing)} without` : '';
}

function NumberTile({ column }: { column: NumberColumn }): VNode {
  const unit = unitOf(column);
  const known = column.values.filter((value) => value !== null);
  if (known.every((value) => value === 0 || value === 1))
    return <LevelTile column={{ ...column, kind: 'level', levels: ['0', '1'] }} />;
  const scale = column.kind === 'number' && isSkewed(known) ? ' · log scale' : '';
  return (
    <>
      <small>{`median ${unit.show(column.median)}${scale}${gapsIn(column)}`}</small>
      <Histogram feature={unit} values={known} height={104} isSmall />
    </>
  );
}

function LevelTile({ column }: { column: LevelColumn }): VNode {
  const known = column.values.filter((value) => value !== null);
  const shares = levelsOf(column).map((label, i) => ({
    label,
    share: known.filter((value) => value === i).length / known.length,
  }));
  const rest = shares.splice(shares.length > SHOWN_LEVELS ? SHOWN_LEVELS - 1 : SHOWN_LEVELS);
  if (rest.length > 0)
    shares.push({ label: 'All others', share: sum(rest.map(({ share }) => share)) });
  return (
    <>
      <small>share of customers{gapsIn(column)}</small>
      <Bars of={shares.map((each) => ({ ...each, text: percent(each.share) }))} />
    </>
  );
}

function DistributionsCard(features: FeatureTable): VNode {
  const omitted =
    features.omitted > 0 ? ` ${plural(features.omitted, 'rarer attribute')} not shown.` : '';
  return (
    <Card
      title="Distributions"
      caption={`How customers spread over each feature.${sampleNote(features)}${omitted}`}
      isWide
    >
      <div class="tiles">
        {features.columns.map((column) => (
          <div key={column.name}>
            <h3>{featureOf(column.name).label}</h3>
            {column.kind === 'level' ? (
              <LevelTile column={column} />
            ) : (
              <NumberTile column={column} />
            )}
          </div>
        ))}
      </div>
    </Card>
  );
}

function OutliersCard(features: FeatureTable): VNode {
  const rows = features.columns.flatMap((column) => {
    if (column.kind === 'level' || column.outliers.count === 0) return [];
    const { label, show } = unitOf(column);
    const furthest = column.outliers.furthest.map(({ customerId, value }) => (
      <span key={customerId} class="tag">
        <CustomerName id={customerId} />: <b>{show(value)}</b>
      </span>
    ));
    return [
      [
        label,
        furthest,
        <td data-label="outliers">{count(column.outliers.count)}</td>,
        <td data-label="median">{show(column.median)}</td>,
      ],
    ];
  });
  const caption = `Values more than three interquartile ranges beyond the middle half. They stay in the models unless the config sets limits.${sampleNote(features)}`;
  return (
    <Card title="Outliers" caption={caption} isWide>
      {rows.length === 0 ? (
        <Note>There are none.</Note>
      ) : (
        <Table
          label="Outliers"
          head={['Feature', 'The furthest customers', 'Outliers', 'Median']}
          rows={rows}
          kind="rules"
        />
      )}
    </Card>
  );
}

export function InputView(): VNode {
  const { data } = useScene();
  return (
    <>
      <IntakeFigures {...data} />
      <Grid>
        <BooksCard {...data} />
        <RejectedCard {...data} />
        <ImputedCard />
        {data.features.columns.length > 0 && (
          <>
            <ComparisonCard features={data.features} />
            <DistributionsCard {...data.features} />
            <OutliersCard {...data.features} />
          </>
        )}
      </Grid>
    </>
  );
}
