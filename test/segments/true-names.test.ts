import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { reasonsOf } from '../../src/engine/records.js';
import { times } from '../forecast/ledgers.js';
import { BOTH_WAYS } from '../support/both-ways.js';
import { TestEngine } from '../support/engine.js';
import { only, sizesOf } from '../support/examples.js';
import { FIRST_DAY, profile, purchase } from '../support/sales.js';
import { noonOf } from '../support/steady.js';
import { grocerySales, partlyKnownPeople, regularSales } from './shops.js';

const CLAIM = /^(Lost|At risk|Lapsed|Newcomers|Need attention|Cooling)/;
const configOf = (name, own = {}) => ({ segmentations: only({ [name]: own }), expense: false });
const namesIn = ({ segmentations }, name) => Object.keys(sizesOf(segmentations[name]));
const nameOf = ({ records }, id, name) => records.get(id).segments[name]?.name;

describe.each(BOTH_WAYS)('on %s', (_, segment) => {
  test('where everyone still buys at their own pace, no segment is lost, at risk or new', async () => {
    const names = namesIn(await segment(regularSales(), configOf('rfm')), 'rfm');
    expect(names).toHaveLength(5);
    expect(names.filter((name) => CLAIM.test(name))).toEqual([]);
  });

  test('those who stopped half a year ago are lost, and those who began last week are newcomers', async () => {
    const others = times(60, (i) => [
      purchase(`gone${i}`, noonOf(i % 20), 10),
      purchase(`new${i}`, noonOf(199 - (i % 2)), 10),
    ]);
    const result = await segment([...regularSales(), ...others.flat()], configOf('rfm'));
    expect(['gone0', 'new0'].map((id) => nameOf(result, id, 'rfm'))).toEqual(['Lost', 'Newcomers']);
  });

  test('five weeks of sales show nobody to be lost, at risk or new', async () => {
    const sales = times(350, (i) => purchase(`c${i % 330}`, noonOf(i % 35), 10 + ((i * 7) % 90)));
    const names = namesIn(await segment(sales, configOf('rfm')), 'rfm');
    expect(names).toHaveLength(5);
    expect(names.filter((name) => CLAIM.test(name))).toEqual([]);
  });

  test('someone who returned all of their orders is in a segment of low spend', async () => {
    const returns = times(60, (i) => [
      purchase('returner', noonOf(140 + i), 50),
      purchase('returner', noonOf(140 + i), -50),
    ]);
    const result = await segment([...regularSales(), ...returns.flat()], configOf('rfm'));
    const { segments, population } = result.segmentations.rfm;
    const own = segments.find(({ name }) => name === nameOf(result, 'returner', 'rfm'));
    expect(own.name).not.toMatch(/Loyal|Champions/);
    expect(own.means.monetary).toBeLessThan(population.means.monetary);
  });

  test('a higher tier of value has spent more, whatever the quantities', async () => {
    const sales = times(90, (i) =>
      purchase(`c${i}`, noonOf(0), 100 + 10 * i, { quantity: i % 3 ? 1 : 50_000 }),
    );
    const result = await segment(sales, configOf('value'));
    const tiers = times(90, (i) => nameOf(result, `c${i}`, 'value'));
    expect(tiers.filter((tier, i) => tier !== tiers[i - 1])).toEqual(['Low', 'Medium', 'High']);
  });

  test('categories are found and named by what sets buyers apart, not by the staple of all', async () => {
    const { segmentations } = await segment(grocerySales(), configOf('category'));
    expect(sizesOf(segmentations.category)).toEqual({
      Typical: 240,
      'More baby': 30,
      'More pets': 30,
    });
  });

  test.each([[undefined], ['Unknown']])(
    'someone whose attributes are mostly %s has no persona',
    async (missing) => {
      const result = await segment(partlyKnownPeople(missing), configOf('persona', { k: 2 }));
      expect(result.segmentations.persona.population.size).toBe(100);
      expect(nameOf(result, 'c100', 'persona')).toBeUndefined();
      expect(namesIn(result, 'persona').join()).not.toMatch(/Unknown/);
    },
  );

  test('no name comes from a value that most of the segment lacks', async () => {
    const random = seededRandom(1);
    const people = times(100, (i) =>
      profile(`c${i}`, noonOf(0), {
        age: (i < 50 ? 20 : 60) + random(),
        ...(i < 50 && { home: 'owner' }),
      }),
    );
    const result = await segment(people, configOf('own', { features: ['age', 'home'], k: 2 }));
    expect(nameOf(result, 'c99', 'own')).toBe('High age');
  });
});

test.each([
  [
    { Big: 'monetary > 500' },
    'The rule for Big (monetary > 500) does not hold. Here monetary is 20.',
  ],
  [
    { Big: 'monetary > 500', Local: 'city == "Rome"' },
    'None of the rules for Big (monetary > 500) and Local (city == "Rome") holds. Here monetary is 20 and city is not known.',
  ],
  [{ Small: 'monetary < 50' }, 'The first rule that holds is: monetary < 50. Here monetary is 20.'],
])('under the rules %j, the reason is a sentence', async (rules, reason) => {
  const engine = new TestEngine(configOf('own', { rules, otherwise: 'Others' }));
  await engine.send(purchase('ann', noonOf(0), 20));
  const { own } = reasonsOf(engine.customer('ann'), FIRST_DAY, engine.models, engine.settings);
  expect(own.reason).toBe(reason);
});
