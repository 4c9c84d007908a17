import { LEAST_BUYERS, LEAST_CUSTOMERS, type Lift } from '../../audiences/lift.js';
import type { AudienceSummary } from '../../audiences/summary.js';
import { card, code, note, table } from '../blocks.js';
import { ACCENT } from '../charts/chart.js';
import { intervalChart } from '../charts/interval.js';
import { type Content, h } from '../dom.js';
import { count, exactMoney, money, percent, plural, signed } from '../format.js';

export const signedMoney = (value: number): string => signed(value, money);

function verdictOf({ low, high }: Lift): [text: string, color: string] {
  if (low > 0) return ['The treated spent more', 'var(--good)'];
  if (high < 0) return ['The treated spent less', 'var(--bad)'];
  return ['No clear difference', ACCENT];
}

function groupsTable({ treated, control }: AudienceSummary): HTMLElement {
  const row = (name: string, { customers, buyers, spend }: typeof treated): string[] => [
    name,
    count(customers),
    customers > 0 ? percent(buyers / customers) : '–',
    customers > 0 ? exactMoney(spend / customers) : '–',
  ];
  const head = ['Group', 'Customers', 'Bought', 'Spend each'];
  return table('Groups', head, [row('Treated', treated), row('Held out', control)]);
}

function findingOf({ lift, treated }: AudienceSummary): Content {
  if (!lift)
    return [
      h('h3', {}, 'Too early to tell'),
      h(
        'p',
        { class: 'caption' },
        `It takes ${LEAST_CUSTOMERS} measured customers in each group, and ${LEAST_BUYERS} buyers.`,
      ),
    ];
  const [verdict, color] = verdictOf(lift);
  const range = (times: number): string =>
    `${signedMoney(times * lift.low)} to ${signedMoney(times * lift.high)}`;
  return [
    h('h3', {}, verdict),
    h(
      'p',
      { class: 'caption' },
      `The 95% interval is ${range(1)} a customer, or ${range(treated.customers)} for all the treated.`,
    ),
    intervalChart(lift, color),
  ];
}

export function liftCard(audience: AudienceSummary, remark = ''): HTMLElement {
  const { holdout, measureDays, measuring } = audience;
  const caption = `Spend in the ${plural(measureDays, 'day')} after a first entry, treated against held out. ${remark}`;
  return card(
    { title: 'Lift', caption },
    holdout === 0
      ? note('Nobody is held out, so there is nothing to compare. Set ', code('holdout: 0.1'), '.')
      : [
          findingOf(audience),
          groupsTable(audience),
          note(`${plural(measuring, 'customer')} still being measured.`),
        ],
  );
}
