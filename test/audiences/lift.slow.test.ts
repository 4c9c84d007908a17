// Whether the interval holds, on real spend. The engine measures everyone once; each audience name then divides them anew.
import { expect, test } from 'vitest';
import { drawOf } from '../../src/audiences/hold-out.js';
import { addOutcome, liftOf, noSums } from '../../src/audiences/lift.js';
import { seededRandom } from '../../src/base/random.js';
import { cdnowRows, sum, times } from '../forecast/ledgers.js';
import { LARGE_CACHE } from '../support/engine.js';
import { retailInvoices } from '../support/retail.js';
import { purchase } from '../support/sales.js';
import { AudienceEngine } from './engine.js';

const DATA = {
  'Online Retail': (context) =>
    retailInvoices(context).map(({ customerId, time, amount }) =>
      purchase(customerId, Date.parse(time), amount),
    ),
  CDNOW: (context) =>
    cdnowRows(context).map(([id, date, amount]) => purchase(id, Date.parse(date), amount)),
};

/** Everyone who has bought by the cut enters at the end of a load of history. */
async function trialsOf(events, cut) {
  const engine = new AudienceEngine({ all: { when: 'frequency > 0' } }, {}, LARGE_CACHE);
  const past = events
    .filter(({ time }) => time <= cut)
    .map((each) => ({ ...each, historic: true }));
  await engine.send([...past, { type: 'view', time: cut, historic: true, endsHistory: true }]);
  await engine.settle();
  await engine.send(events.filter(({ time }) => time > cut && time < cut + 40 * 86_400_000));
  const ids = await engine.state.ids();
  return ids.flatMap((id) => {
    const trial = engine.customer(id).memberships[0]?.trial;
    const isFirst = trial && trial.since < cut + 60_000;
    return isFirst ? { id, expected: trial.expected / 1e4, spent: trial.spent / 1e4 } : [];
  });
}

/** `effectOn` is what the treatment adds to someone's spend. */
function experiment(trials, draws, holdout, effectOn, adjusts) {
  const [treated, control] = [noSums(), noSums()];
  const border = holdout * 2 ** 32;
  for (let i = 0; i < trials.length; i++) {
    const spent = trials[i].spent + (draws[i] < border ? 0 : effectOn(trials[i]));
    addOutcome(
      draws[i] < border ? control : treated,
      adjusts ? trials[i].expected : 0,
      spent,
      spent > 0,
    );
  }
  return liftOf(treated, control);
}

test.for([
  ['Online Retail', '2010-06-01'],
  ['CDNOW', '1997-10-01'],
])(
  'on %s the interval holds the true effect for 92 to 98 names in 100',
  async ([name, date], context) => {
    const trials = await trialsOf(DATA[name](context), Date.parse(`${date}T12:00:00Z`));
    const mean = sum(trials, ({ spent }) => spent) / trials.length;
    const random = seededRandom(1);
    for (const each of trials) each.redeems = random() < 0.1;
    const names = times(200, (i) => trials.map(({ id }) => drawOf(`audience-${i}`, id)));
    const effects = {
      none: () => 0,
      'a tenth redeem': ({ redeems }) => (redeems ? 2 * mean : 0),
      'all spend a fifth more': ({ spent }) => 0.2 * spent,
    };
    for (const holdout of [0.1, 0.5]) {
      for (const [effect, effectOn] of Object.entries(effects)) {
        const truth = sum(trials, effectOn) / trials.length;
        const [lifts, plain] = [true, false].map((adjusts) =>
          names.map((draws) => experiment(trials, draws, holdout, effectOn, adjusts)),
        );
        const held = lifts.filter(({ low, high }) => low <= truth && truth <= high).length / 200;
        const [width, plainWidth] = [lifts, plain].map(
          (all) => sum(all, ({ low, high }) => high - low) / 200,
        );
        await context.annotate(
          `${holdout} held out, ${effect}: holds ${held}; width ${width.toFixed(2)}, unadjusted ${plainWidth.toFixed(2)}; mean spend ${mean.toFixed(2)} of ${trials.length}`,
        );
        expect.soft(held, `${holdout}, ${effect}`).toBeGreaterThanOrEqual(0.92);
        expect.soft(held, `${holdout}, ${effect}`).toBeLessThanOrEqual(0.98);
        expect(width).toBeLessThan(0.95 * plainWidth);
      }
    }
  },
);
