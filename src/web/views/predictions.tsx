import type { VNode } from 'preact';
import type { Scores } from '../../forecast/scores.js';
import type { BackTest, PageData } from '../../report/page-data.js';
import { Card, Figure, Figures, Grid, Note, Notice, Table } from '../blocks.js';
import { SignedBars } from '../charts/bars.js';
import { featureOf } from '../features.js';
import {
  compactMoney,
  count,
  day,
  finePercent,
  isSample,
  money,
  percent,
  signed,
  twoDecimals,
} from '../format.js';
import { useScene } from '../scene.js';
import { AgreementCard, ResidualsCard, TenthsCard } from './fit-cards.js';

const MAX_COEFFICIENTS = 12;

interface Measure {
  label: string;
  hint: string;
  show(value: number): string;
  /** The lowest is the best. */
  loss(value: number): number;
}

const MEASURES: Partial<Record<keyof Scores, Measure>> = {
  rmse: { label: 'Error per customer', hint: 'root mean square', show: money, loss: Math.abs },
  bias: {
    label: 'Error of the total',
    hint: 'forecast against actual',
    show: (bias) => signed(bias, finePercent),
    loss: Math.abs,
  },
  topTenthShare: {
    label: 'Spend in the top tenth',
    hint: 'as ranked by the forecast',
    show: finePercent,
    loss: (share) => -share,
  },
  auc: {
    label: 'Telling who will buy',
    hint: 'AUC; 0.5 is chance',
    show: (auc) => auc.toFixed(3),
    loss: (auc) => -auc,
  },
  calibrationError: {
    label: 'Error of buy probability',
    hint: 'calibration',
    show: finePercent,
    loss: Math.abs,
  },
};

const SIGNALS: Record<string, string> = {
  expectedOrders: 'Expected orders',
  spendOfLastMonth: 'Spend of about the last month',
  spendOfLastQuarter: 'Spend of about the last quarter',
  recency: 'Days since last order',
  tenure: 'Days since first order',
};

function BackTestCard({ test, hasAmounts }: { test: BackTest; hasAmounts: boolean }): VNode {
  const { accuracy, cut, until } = test;
  const methods = [accuracy.shoal, accuracy.standard, accuracy.lastPeriod];
  const rows = Object.entries(MEASURES).flatMap(([score, { label, hint, show, loss }]) => {
    const values = methods
      .map((each) => each[score as keyof Scores])
      .filter((value) => value !== null);
    if (values.length < methods.length || (score === 'rmse' && !hasAmounts)) return [];
    const best = show(values.reduce((a, b) => (loss(b) < loss(a) ? b : a)));
    const cells = values.map(show).map((text) => (text === best ? <mark>{text}</mark> : text));
    return [
      [
        <>
          {label}
          <small>{hint}</small>
        </>,
        ...cells,
      ],
    ];
  });
  const caption = `Trained on sales up to ${day(cut)}, and judged by what ${count(accuracy.customers)} customers did until ${day(until)}. The best of each row is marked.${isSample(test) ? ' They are a sample.' : ''}`;
  return (
    <Card title="Back-test" caption={caption} isWide>
      <Table
        label="Back-test"
        head={[
          'Measure',
          'Shoal',
          'BG/NBD × Gamma-Gamma',
          `Last ${accuracy.horizonDays} days again`,
        ]}
        rows={rows}
      />
    </Card>
  );
}

function CorrectionCard({ weights, trust }: NonNullable<PageData['spend']['correction']>): VNode {
  const caption = `A regression corrects BG/NBD's orders × their likely value, and makes ${percent(trust)} of the forecast. These are its weights, on the log of each signal.`;
  return (
    <Card title="Coefficients of spend" caption={caption}>
      <SignedBars
        of={Object.entries(weights).map(([name, weight]) => [SIGNALS[name], weight])}
        show={twoDecimals}
      />
    </Card>
  );
}

function SpendSection({ totals, spend: { backTest, correction } }: PageData): VNode | null {
  const { predicted, horizonDays, buyers } = totals;
  if (predicted === null) return null;
  const test = backTest && 'accuracy' in backTest ? backTest : undefined;
  const hasAmounts = predicted > 0;
  const { bias = null, coverage = null } = test?.accuracy.shoal ?? {};
  return (
    <>
      <h2 class="part">Spend, from what customers have bought</h2>
      {hasAmounts ? (
        <Figures>
          <Figure
            label={`Next ${horizonDays} days`}
            value={`${isSample(totals) ? '≈ ' : ''}${compactMoney(predicted)}`}
          >
            {money(predicted / (buyers || 1))} a buyer, after refunds
          </Figure>
          {bias !== null && (
            <Figure
              label="Last time, the total was"
              value={`${percent(Math.abs(bias))} too ${bias < 0 ? 'low' : 'high'}`}
            >
              in the back-test below
            </Figure>
          )}
          {coverage !== null && (
            <Figure label="Within their range" value={percent(coverage)}>
              spent between their low and high forecast
            </Figure>
          )}
        </Figures>
      ) : (
        <Note>
          The purchases have no amounts, so only each customer’s chance of buying is predicted. It
          is in the downloads of members.
        </Note>
      )}
      {!backTest && (
        <Notice title="The back-test is waiting">
          <Note>It runs once all the history has been loaded.</Note>
        </Notice>
      )}
      {backTest && 'shortfall' in backTest && (
        <Notice title="Too little history for a back-test">
          <Note>
            It hides the last {horizonDays} days from the model. What comes before them needs{' '}
            {backTest.shortfall}.
          </Note>
        </Notice>
      )}
      <Grid>
        {test && <BackTestCard test={test} hasAmounts={hasAmounts} />}
        {test && hasAmounts && (
          <>
            <AgreementCard what="spend" pairs={test} />
            <TenthsCard {...test} />
            <ResidualsCard what="spend" pairs={test} />
          </>
        )}
        {correction && hasAmounts && <CorrectionCard {...correction} />}
      </Grid>
    </>
  );
}

function ExpenseSection({ overview: { expense }, expense: pairs }: PageData): VNode | null {
  if (!expense) return null;
  const { r2, model, elasticNetR2, boostedTreesR2, residuals } = expense;
  const isBoosted = model === 'boosted-trees';
  const coefficients = Object.entries(expense.coefficients)
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
    .map(([name, value]): [string, number] => [featureOf(name).label, value]);
  const strongest =
    coefficients.length > MAX_COEFFICIENTS
      ? ` The strongest ${MAX_COEFFICIENTS} of ${coefficients.length}.`
      : '';
  return (
    <>
      <h2 class="part">Expense, from a customer’s profile alone</h2>
      <Figures>
        <Figure label="Variance explained" value={percent(Math.max(0, r2))}>
          held-out R² of {twoDecimals(r2)}
        </Figure>
        <Figure label="Model in use" value={isBoosted ? 'Boosted trees' : 'Elastic net'}>
          {isBoosted
            ? `an elastic net has R² ${twoDecimals(elasticNetR2)}`
            : `boosted trees have R² ${twoDecimals(boostedTreesR2)}`}
        </Figure>
        <Figure
          label="Half of the misses lie in"
          value={`${money(residuals.p25)} to ${money(residuals.p75)}`}
        >
          actual less predicted, held out
        </Figure>
      </Figures>
      {r2 < 0.1 && (
        <Note>Profiles say little about spend here, so do not rely on this prediction.</Note>
      )}
      <Grid>
        {pairs && (
          <>
            <AgreementCard
              what="expense"
              pairs={pairs}
              remark=" The model may have learned from these very customers, so new ones will lie further out."
            />
            <ResidualsCard what="expense" pairs={pairs} />
          </>
        )}
        <Card
          title="Coefficients of expense"
          caption={`What one standard deviation more of each adds, by the elastic net.${strongest}`}
          isWide
        >
          <SignedBars of={coefficients.slice(0, MAX_COEFFICIENTS)} show={compactMoney} />
        </Card>
      </Grid>
    </>
  );
}

export function PredictionsView(): VNode {
  const { data, live } = useScene();
  if (data.totals.predicted !== null || data.overview.expense)
    return (
      <>
        <SpendSection {...data} />
        <ExpenseSection {...data} />
      </>
    );
  if (live)
    return (
      <Notice title="No predictions yet">
        <Note>
          They appear once there are enough buyers and days of purchases, or enough profiles, to
          learn from.
        </Note>
      </Notice>
    );
  const needs = data.waiting.filter(({ model }) => model === 'spend' || model === 'expense');
  return (
    <Notice title="Too little data for predictions">
      {needs.map(({ model, shortfall }) => (
        <Note key={model}>
          Predicting {model} needs {shortfall}.
        </Note>
      ))}
    </Notice>
  );
}
