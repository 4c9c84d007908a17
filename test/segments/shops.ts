// Shops whose true segments are known by construction.
import { seededRandom } from '../../src/base/random.js';
import { times } from '../forecast/ledgers.js';
import { profile, purchase } from '../support/sales.js';
import { noonOf } from '../support/steady.js';

/** 200 days of 150 customers who never leave. Each buys every 4 to 33 days. */
export const regularSales = () =>
  times(150, (i) => {
    const gap = 4 + (i % 30);
    const last = 199 - ((i * 7) % gap);
    return times(Math.ceil(last / gap), (n) =>
      purchase(`c${i}`, noonOf(last - n * gap), 20 + (i % 11)),
    );
  }).flat();

/** Everyone spends most on grocery and produce. A tenth buy for a baby too, and a tenth for pets. */
export function grocerySales(day = 0) {
  const random = seededRandom(2);
  return times(300, (i) => {
    const grocery = Math.round(45 + 30 * random());
    const special = ['baby', 'pets'][i % 10];
    const spends = { grocery, produce: 100 - grocery, ...(special && { [special]: 15 }) };
    return Object.entries(spends).map(([category, amount]) =>
      purchase(`c${i}`, noonOf(day), amount, { category }),
    );
  }).flat();
}

/** All 300 have a store. Only the first 100 have three more attributes. */
export const partlyKnownPeople = (missing = undefined, day = 0) =>
  times(300, (i) => {
    const known = i % 2 ? ['owner', 'married', 'old'] : ['renter', 'single', 'young'];
    const [home, status, age] = i < 100 ? known : [missing, missing, missing];
    const attributes = JSON.parse(JSON.stringify({ store: `s${i % 3}`, home, status, age }));
    return profile(`c${i}`, noonOf(day), attributes);
  });
