// Each offer's results against the control group.
import type { ComponentChildren, VNode } from 'preact';
import { figureOf } from '../../../../audiences/results/finding.js';
import type { Comparison, Group, Result, Verdict } from '../../../../audiences/results/result.js';
import type { AudienceSummary } from '../../../../audiences/summary.js';
import { Card, Note, Table } from '../../../blocks.js';
import { ACCENT } from '../../../charts/chart.js';
import { IntervalChart } from '../../../charts/interval.js';
import { capitalise, count, day, exactMoney, money, percent, plural } from '../../../format.js';
import { Estimate, toneOfFigure } from './estimate.js';
import { toneOf, wordsOf } from './verdict.js';

const COLORS = { good: 'var(--good)', bad: 'var(--bad)', open: ACCENT };

type Arm = Comparison & { name: string; verdict?: Verdict };

/** Each offer, and all of them together unless there is just one. */
function armsOf({ offers, treated, lift, profit }: Result): Arm[] {
  const named = Object.entries(offers).map(([name, offer]) => ({ ...offer, name }));
  const name = named.length > 0 ? 'All offers' : 'Not held out';
  return named.length === 1 ? named : [...named, { ...treated, lift, profit, name }];
}

const groupCells = ({ customers, buyers, spend }: Group): VNode[] => [
  <td data-label="Customers">{count(customers)}</td>,
  <td data-label="Bought">{customers > 0 ? percent(buyers / customers) : '–'}</td>,
  <td data-label="Spend each">{customers > 0 ? exactMoney(spend / customers) : '–'}</td>,
];

function ArmsTable({ arms, control }: { arms: readonly Arm[]; control: Group }): VNode {
  const hasProfit = arms.some(({ profit }) => profit);
  const estimates = hasProfit ? ['Lift', 'Profit'] : ['Lift'];
  const rowOf = ({ name, verdict, ...arm }: Arm): ComponentChildren[] => [
    <>
      {name}
      {verdict && <small data-tone={toneOf(verdict)}>{capitalise(wordsOf(verdict))}</small>}
    </>,
    ...groupCells(arm),
    ...estimates.map((label) => (
      <td data-label={label}>
        <Estimate
          of={figureOf(label === 'Lift' ? { ...arm, profit: null } : { ...arm, lift: null })}
        />
      </td>
    )),
  ];
  return (
    <Table
      label="Groups"
      head={['Group', 'Customers', 'Bought', 'Spend each', ...estimates]}
      rows={[...arms.map(rowOf), ['Held out', ...groupCells(control), ...estimates.map(() => '')]]}
      kind="stacked"
    />
  );
}

function Comparisons({ arms, result }: { arms: readonly Arm[]; result: Result }): VNode {
  const { control, outliers, firstEntry, lastEntry } = result;
  const hasProfit = arms.some(({ profit }) => profit);
  const intervals = arms.flatMap((arm) => {
    const figure = figureOf(arm);
    return figure ? { ...figure, name: arm.name, color: COLORS[toneOfFigure(figure)] } : [];
  });
  const entries = firstEntry && lastEntry && [...new Set([firstEntry, lastEntry])].map(day);
  return (
    <>
      <ArmsTable arms={arms} control={control} />
      {intervals.length > 0 && (
        <IntervalChart
          intervals={intervals}
          unit={`${hasProfit ? 'Profit' : 'Lift'} per customer`}
        />
      )}
      <Note>
        {entries &&
          `Customers entered ${entries.length > 1 ? 'from' : 'on'} ${entries.join(' to ')}. `}
        {outliers.customers > 0 && outliers.cap !== null
          ? `So that no single large order decides the result, the spend of ${plural(outliers.customers, 'customer')} was capped at ${money(outliers.cap)}, which took off ${money(outliers.spend)}.`
          : 'Nobody’s spend was capped.'}
      </Note>
    </>
  );
}

interface OffersProps {
  audience: AudienceSummary;
  /** Null if the service has no margin, and undefined while that is not yet known. */
  margin?: number | null;
  /** For a replay, in which nobody got an offer, so that a profit or a verdict would mean nothing. */
  isReplay?: boolean;
}

export function OffersCard({ audience, margin, isReplay }: OffersProps): VNode {
  const { holdout, measureDays, treated, control } = audience;
  const days = plural(measureDays, 'day');
  const arms = armsOf(audience).map((arm) =>
    isReplay ? { ...arm, profit: null, verdict: undefined } : arm,
  );
  const caption = [
    `Lift is what a customer spent in the ${days} after entering, beyond one who was held out.`,
    margin && `Profit is the ${percent(margin)} margin on that, less the offer’s cost.`,
    isReplay
      ? 'Nobody got an offer here, so this shows how wide the 95% intervals would be.'
      : 'The 95% intervals hold however often you look.',
  ];
  const isEmpty = treated.customers + control.customers === 0;
  return (
    <Card title={isReplay ? 'Lift' : 'Results'} caption={caption.filter(Boolean).join(' ')} isWide>
      {holdout === 0 && <Note>Nobody is held out, so there is nothing to compare with.</Note>}
      {holdout > 0 && isEmpty && <Note>Nobody has been measured for the full {days} yet.</Note>}
      {holdout > 0 && !isEmpty && <Comparisons arms={arms} result={audience} />}
      {holdout > 0 && margin === null && (
        <Note>
          Shoal does not know your margin, so it cannot say whether an offer paid. Profit appears
          once the service’s config has <code>margin</code>.
        </Note>
      )}
    </Card>
  );
}
