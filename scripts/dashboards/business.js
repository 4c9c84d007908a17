import { bars, dashboard, figure, lines, variable } from './panels.js';

const JOB = 'job="$job"';
const CHOSEN = `${JOB}, segmentation="$segmentation"`;
const SIZES = `sum by (segment) (shoal_segment_size{${CHOSEN}})`;
const REVENUE = `sum by (segment) (shoal_segment_revenue{${CHOSEN}})`;
const sales = (change) => `sum(increase(shoal_sales_total{${JOB}, change="${change}"}[$__range]))`;
const saleEvents = (outcomes) =>
  `sum(increase(shoal_events_total{${JOB}, type=~"purchase|order", outcome=~"${outcomes}"}[$__range]))`;
/** Every instance reports the same scores. */
const score = (name) => ({ '{{method}}': `max by (method) (shoal_spend_${name}{${JOB}})` });
const MATURED = 'Empty until the first forecasts are one horizon old.';

const headlines = [
  figure({
    title: 'Customers',
    about: 'Everyone with an accepted event, whether they have bought or not.',
    queries: { customers: `sum(shoal_customers{${JOB}})` },
  }),
  figure({
    title: 'Sales',
    about:
      'Orders of known customers that arrived in the time range, less cancellations. Each counts once, however many events describe it.',
    queries: { sales: `round(${sales('added')} - ${sales('removed')})` },
  }),
  figure({
    title: 'Sales events with no customer',
    about: 'The share of purchase and order events that no segment can count.',
    unit: 'percentunit',
    queries: { anonymous: `${saleEvents('anonymous')} / ${saleEvents('applied|anonymous')}` },
  }),
  figure({
    title: 'Changes of segment',
    about: 'In the time range, with first labels.',
    queries: { changes: `round(sum(increase(shoal_transitions_total{${CHOSEN}}[$__range])))` },
  }),
];

const segments = [
  bars({ title: 'Members', about: 'At the last sweep.', queries: { '{{segment}}': SIZES } }),
  bars({
    title: 'Share of revenue',
    about: "What today's members have spent, less refunds.",
    unit: 'percentunit',
    queries: { '{{segment}}': `${REVENUE} / scalar(sum(shoal_segment_revenue{${CHOSEN}}))` },
  }),
  bars({
    title: 'Revenue per member',
    about: "In the shop's currency.",
    queries: { '{{segment}}': `${REVENUE} / (${SIZES} > 0)` },
  }),
];

const movement = [
  lines({
    title: 'Members over time',
    about: 'The time is that of the wall clock, also while history is replayed.',
    isStacked: true,
    queries: { '{{segment}}': SIZES },
  }),
  bars({
    title: 'Arrivals in each segment',
    about: 'In the time range, by an event or by time passing. New models are left out.',
    queries: {
      '{{to}}': `round(sum by (to) (increase(shoal_transitions_total{${CHOSEN}, cause!="model", to!=""}[$__range])))`,
    },
  }),
  lines({
    title: 'Changes an hour, by cause',
    about: 'event: something that the customer did; time: going quiet; model: a new version.',
    queries: {
      '{{cause}}': `3600 * sum by (cause) (rate(shoal_transitions_total{${CHOSEN}}[$__rate_interval]))`,
    },
  }),
];

const forecasts = [
  bars({
    title: 'Error of the spend forecast',
    about: `RMSE for one customer, beside two simpler methods; lower is better. ${MATURED}`,
    queries: score('rmse'),
  }),
  lines({
    title: 'Forecast total against the true total',
    about: `Above 0, too much was forecast. ${MATURED}`,
    unit: 'percentunit',
    queries: score('bias_ratio'),
  }),
  bars({
    title: 'Spend of the top tenth',
    about: `The share that came from those with the highest forecasts. ${MATURED}`,
    unit: 'percentunit',
    queries: score('top_tenth_ratio'),
  }),
];

const ofGroup = (name) => `sum by (audience, group) (shoal_audience_${name}{${JOB}})`;
const perCustomer = (name) => ({
  '{{audience}}: {{group}}': `${ofGroup(`measured_${name}`)} / (${ofGroup('measured_customers')} > 0)`,
});
const MEASURED =
  "Of those whose measureDays are over. Shoal's page has the lift, with its interval.";

const audiences = [
  lines({
    title: 'Audience members',
    about: 'At the last sweep. The control group is held out.',
    queries: { '{{audience}}: {{group}}': ofGroup('members') },
  }),
  lines({
    title: 'Entries and exits an hour',
    about: 'Those that were announced, so none of the control group.',
    queries: {
      '{{audience}}: {{change}}': `3600 * sum by (audience, change) (rate(shoal_audience_changes_total{${JOB}}[$__rate_interval]))`,
    },
  }),
];

const lift = [
  bars({ title: 'Spend per customer after entry', about: MEASURED, queries: perCustomer('spend') }),
  bars({
    title: 'Share who bought after entry',
    about: MEASURED,
    unit: 'percentunit',
    queries: perCustomer('buyers'),
  }),
];

export const business = dashboard({
  uid: 'shoal-business',
  title: 'Shoal: customers',
  from: 'now-6h',
  variables: [
    variable(
      'segmentation',
      'Segmentation',
      `label_values(shoal_segment_size{${JOB}}, segmentation)`,
      'rfm',
    ),
  ],
  sections: {
    Shop: [headlines],
    Segments: [segments, movement],
    Audiences: [audiences, lift],
    Forecasts: [forecasts],
  },
});
