// The published values are those of Fader, Hardie and Lee (2005), on their CDNOW sample.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bgNbdLogLikelihood, expectedPurchases, fitBgNbd } from '../../src/math/bg-nbd.js';
import { fitGammaGamma } from '../../src/math/gamma-gamma.js';
import { DAY } from '../support/engine.js';
import { needDataset } from '../support/needs.js';

const PUBLISHED = { r: 0.243, alpha: 4.414, a: 0.793, b: 2.426 };

/** One purchase per customer and day up to 1997-09-30, with time in weeks. */
function cdnow(context) {
  const end = Date.UTC(1997, 8, 30) / DAY;
  const customers = new Map();
  for (const row of readFileSync(needDataset(context, 'CDNOW_sample.txt'), 'utf8')
    .trim()
    .split('\n')) {
    const [id, , date, , dollars] = row.trim().split(/\s+/);
    const day = Date.parse(date.replace(/(....)(..)(..)/, '$1-$2-$3')) / DAY;
    if (day > end) continue;
    const days = customers.get(id) ?? new Map();
    customers.set(id, days.set(day, (days.get(day) ?? 0) + Number(dollars)));
  }
  return [...customers.values()].map((days) => {
    const [first, ...later] = days.keys();
    const mean = later.reduce((sum, day) => sum + days.get(day), 0) / later.length;
    const lastRepeat = ((later.at(-1) ?? first) - first) / 7;
    return { repeats: later.length, lastRepeat, age: (end - first) / 7, count: later.length, mean };
  });
}

test('BG/NBD reproduces the published CDNOW parameters', (context) => {
  const histories = cdnow(context);
  const model = fitBgNbd(histories);
  for (const [name, value] of Object.entries(PUBLISHED))
    expect(Math.abs(model[name] - value)).toBeLessThan(0.001);
  expect(bgNbdLogLikelihood(model, histories)).toBeCloseTo(-9_582.4, 1);
  expect(expectedPurchases(model, { repeats: 2, lastRepeat: 30.43, age: 38.86 }, 39)).toBeCloseTo(
    1.226,
    3,
  );
});

test('Gamma-Gamma reproduces the published CDNOW parameters', (context) => {
  const model = fitGammaGamma(cdnow(context).filter(({ mean }) => mean > 0));
  for (const [name, value] of Object.entries({ p: 6.25, q: 3.74, gamma: 15.44 })) {
    expect(Math.abs(model[name] - value)).toBeLessThan(0.01);
  }
});
