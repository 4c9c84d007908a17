import type { Scores } from '../../forecast/scores.js';
import type { BackTest, PageData } from '../../report/page-data.js';
import { card, figures, grid, note, notice, table } from '../blocks.js';
import { signedBars } from '../charts/bars.js';
import { type Content, h } from '../dom.js';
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
import type { View } from '../scene.js';
import { agreementCard, residualsCard, tenthsCard } from './fit-cards.js';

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

function backTestCard(test: BackTest, hasAmounts: boolean): Content {
  const { accuracy, cut, until } = test;
  const methods = [accuracy.shoal, accuracy.standard, accuracy.lastPeriod];
  const rows = Object.entries(MEASURES).flatMap(([score, { label, hint, show, loss }]) => {
    const values = methods
      .map((each) => each[score as keyof Scores])
      .filter((value) => value !== null);
    if (values.length < methods.length || (score === 'rmse' && !hasAmounts)) return [];
    const best = show(values.reduce((a, b) => (loss(b) < loss(a) ? b : a)));
    const cells = values.map(show).map((text) => (text === best ? h('mark', {}, text) : text));
    return [[[label, h('small', {}, hint)], ...cells]];
  });
  return card(
    {
      title: 'Back-test',
      caption: `Trained on sales up to ${day(cut)}, and judged by what ${count(accuracy.customers)} customers did until ${day(until)}. The best of each row is marked.${isSample(test) ? ' They are a sample.' : ''}`,
      isWide: true,
    },
    table(
      'Back-test',
      ['Measure', 'Shoal', 'BG/NBD × Gamma-Gamma', `Last ${accuracy.horizonDays} days again`],
      rows,
    ),
  );
}

function spendSection({ totals, spend: { backTest, correction } }: PageData): Content {
  const { predicted, horizonDays, buyers } = totals;
  if (predicted === null) return undefined;
  const test = 'shortfall' in backTest ? undefined : backTest;
  const hasAmounts = predicted > 0;
  const { bias = null, coverage = null } = test?.accuracy.shoal ?? {};
  const weights = Object.entries(correction?.weights ?? {});
  return [
    h('h2', { class: 'part' }, 'Spend, from what customers have bought'),
    hasAmounts
      ? figures([
          [
            `Next ${horizonDays} days`,
            `${isSample(totals) ? '≈ ' : ''}${compactMoney(predicted)}`,
            `${money(predicted / buyers)} a buyer, after refunds`,
          ],
          bias !== null && [
            'Last time, the total was',
            `${percent(Math.abs(bias))} too ${bias < 0 ? 'low' : 'high'}`,
            'in the back-test below',
          ],
          coverage !== null && [
            'Within their range',
            percent(coverage),
            'spent between their low and high forecast',
          ],
        ])
      : note(
          'The purchases have no amounts, so only each customer’s chance of buying is predicted. It is in the downloads of members.',
        ),
    'shortfall' in backTest &&
      notice(
        'Too little history for a back-test',
        note(
          `It hides the last ${horizonDays} days from the model. What comes before them needs ${backTest.shortfall}.`,
        ),
      ),
    grid(
      test && backTestCard(test, hasAmounts),
      test &&
        hasAmounts && [
          agreementCard('spend', test),
          tenthsCard(test),
          residualsCard('spend', test),
        ],
      correction &&
        hasAmounts &&
        card(
          {
            title: 'Coefficients of spend',
            caption: `A regression corrects BG/NBD's orders × their likely value, and makes ${percent(correction.trust)} of the forecast. These are its weights, on the log of each signal.`,
          },
          signedBars(
            weights.map(([name, weight]) => [SIGNALS[name], weight]),
            twoDecimals,
          ),
        ),
    ),
  ];
}

function expenseSection({ overview: { expense }, expense: pairs }: PageData): Content {
  if (!expense) return undefined;
  const { r2, model, elasticNetR2, boostedTreesR2, residuals } = expense;
  const isBoosted = model === 'boosted-trees';
  const coefficients = Object.entries(expense.coefficients)
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
    .map(([name, value]): [string, number] => [featureOf(name).label, value]);
  const strongest =
    coefficients.length > MAX_COEFFICIENTS
      ? ` The strongest ${MAX_COEFFICIENTS} of ${coefficients.length}.`
      : '';
  return [
    h('h2', { class: 'part' }, 'Expense, from a customer’s profile alone'),
    figures([
      ['Variance explained', percent(Math.max(0, r2)), `held-out R² of ${twoDecimals(r2)}`],
      [
        'Model in use',
        isBoosted ? 'Boosted trees' : 'Elastic net',
        isBoosted
          ? `an elastic net has R² ${twoDecimals(elasticNetR2)}`
          : `boosted trees have R² ${twoDecimals(boostedTreesR2)}`,
      ],
      [
        'Half of the misses lie in',
        `${money(residuals.p25)} to ${money(residuals.p75)}`,
        'actual less predicted, held out',
      ],
    ]),
    r2 < 0.1 && note('Profiles say little about spend here, so do not lean on this prediction.'),
    grid(
      pairs && [
        agreementCard(
          'expense',
          pairs,
          ' The model may have learned from these very customers, so new ones will lie further out.',
        ),
        residualsCard('expense', pairs),
      ],
      card(
        {
          title: 'Coefficients of expense',
          caption: `What one standard deviation more of each adds, by the elastic net.${strongest}`,
          isWide: true,
        },
        signedBars(coefficients.slice(0, MAX_COEFFICIENTS), compactMoney),
      ),
    ),
  ];
}

export const predictionsView: View = ({ data, live }) => {
  const sections = [spendSection(data), expenseSection(data)];
  if (sections.some(Boolean)) return sections;
  const needs = data.waiting
    .filter(({ model }) => model === 'spend' || model === 'expense')
    .map(({ model, shortfall }) => note(`Predicting ${model} needs ${shortfall}.`));
  return notice(
    live ? 'No predictions yet' : 'Too little data for predictions',
    live
      ? note(
          'They appear once there are enough buyers and days of purchases, or enough profiles, to learn from.',
        )
      : needs,
  );
};
