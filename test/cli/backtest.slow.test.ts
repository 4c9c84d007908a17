import { expect, test } from 'vitest';
import { cdnowRows } from '../forecast/ledgers.js';
import { needDataset } from '../support/needs.js';
import { backtest, csvOf } from './commands.js';

const DATA = {
  retail: (context) => needDataset(context, 'online-retail-2009-2010.csv.gz'),
  cdnow: (context) => csvOf(cdnowRows(context)),
};

// The peers' figures are of net spend, from pandas, scikit-learn and pymc-marketing.
test.for([
  ['retail', '2010-12-09', 0.9, { spent: 2_409_188.47, again: 1_570.5, rmse: 1_750.7, auc: 0.718 }],
  ['retail', '2010-10-10', 1.05],
  ['retail', '2010-09-10', 1.05],
  ['cdnow', '1998-06-30', 1.01, { spent: 211_934.34, again: 39.89, rmse: 31.06, auc: 0.83 }],
  ['cdnow', '1998-04-01', 1.05],
  ['cdnow', '1998-01-01', 1.05],
])(
  "on %s to %s, RMSE is at most %s of the standard's",
  async ([name, asOf, most, peer], context) => {
    const { shoal, standard, lastPeriod, spent } = await backtest(
      DATA[name](context),
      '--as-of',
      asOf,
    );
    expect(shoal.rmse / standard.rmse).toBeLessThanOrEqual(most);
    expect(shoal.auc).toBeGreaterThanOrEqual(standard.auc);
    expect(shoal.aboveHigh).toBeGreaterThan(0.05);
    expect(shoal.aboveHigh).toBeLessThan(0.2);
    expect(shoal.calibrationError).toBeLessThan(standard.calibrationError + 0.005);
    expect(Math.abs(shoal.bias)).toBeLessThan(Math.abs(standard.bias) + 0.03);
    expect(shoal.nextOrderError).toBeLessThan(1.02 * standard.nextOrderError);
    if (!peer) return;
    expect(spent / peer.spent).toBeCloseTo(1, 2);
    expect(lastPeriod.rmse / peer.again).toBeCloseTo(1, 2);
    // The peer spreads a refund over all of a customer's orders.
    expect(Math.abs(standard.rmse / peer.rmse - 1)).toBeLessThan(0.01);
    expect(standard.auc).toBeCloseTo(peer.auc, 2);
  },
);
