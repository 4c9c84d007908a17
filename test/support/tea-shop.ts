// A shop whose right recommendations and signatures are known by arithmetic.
import { expect } from 'vitest';
import { only } from './examples.js';
import { FIRST_DAY, profile, purchase } from './sales.js';

export const LAST_DAY = 97;
export const noonOn = (day) => (FIRST_DAY + day + 0.5) * 86_400_000;

export const TEA_SHOP = {
  expense: false,
  segmentations: only({ drink: { rules: { Tea: 'taste == "tea"' }, otherwise: 'Coffee' } }),
};

export const bought = (id, day, itemId, more = {}) =>
  purchase(id, noonOn(day), 4, { itemId, orderId: `${id}-${day}`, ...more });

/**
 * 28 customers of each drink shop once a week for 14 weeks, for their drink and milk. All but the
 * first 4 buy its tool once. Everyone bought `advent` in week 1 and `eggnog` in weeks 9 to 12, and
 * two tea drinkers buy `rare` in the last week. `fresh` has only a profile.
 */
export function teaShop({ teaName = 'Green tea' } = {}) {
  const events = [
    { type: 'product', itemId: 'tea', time: noonOn(0), name: teaName, category: 'leaves' },
    { type: 'product', itemId: 'coffee', time: noonOn(0), name: 'Beans', category: 'beans' },
    { type: 'product', itemId: 'milk', time: noonOn(0), category: 'dairy' },
    profile('fresh', noonOn(0), { taste: 'tea' }),
  ];
  for (const [drink, tool] of Object.entries({ tea: 'teapot', coffee: 'grinder' }))
    for (let i = 0; i < 28; i++) {
      const id = `${drink}${i}`;
      events.push(profile(id, noonOn(0), { taste: drink }));
      for (let week = 0; week < 14; week++) {
        const items = [
          drink,
          'milk',
          i >= 4 && i % 14 === week && tool,
          week === 0 && 'advent',
          week >= 8 && week < 12 && 'eggnog',
          week === 13 && drink === 'tea' && (i === 10 || i === 11) && 'rare',
        ];
        for (const item of items.filter(Boolean)) events.push(bought(id, 7 * week + (i % 7), item));
      }
    }
  return events.sort((a, b) => a.time - b.time);
}

/** Tea drinkers make 28 × (14 + 14 + 1 + 4) + 24 + 2 = 950 purchases, and 784 lines have a category. */
export const TEA_SIGNATURE = {
  categories: [{ category: 'leaves', buyers: 28, share: 0.5, othersShare: 0, lift: null }],
  products: [
    { itemId: 'tea', name: 'Green tea', buyers: 28, share: 0.4126, othersShare: 0, lift: null },
    { itemId: 'teapot', name: null, buyers: 24, share: 0.02526, othersShare: 0, lift: null },
  ],
};

export const teaSignatureIn = ({ segmentations }) =>
  segmentations.drink?.segments.find(({ name }) => name === 'Tea').signature;

/** `ask` gives a customer's lists of item ids. Returns true, so that `until` can wait for it. */
export async function expectTeaShop(ask) {
  const [tea, coffee, fresh] = await Promise.all(['tea0', 'coffee0', 'fresh'].map(ask));
  expect(tea.again.toSorted()).toEqual(['milk', 'tea']);
  expect([tea.new[0], coffee.new[0]]).toEqual(['teapot', 'grinder']);
  expect(tea.new.toSorted()).toEqual(['coffee', 'grinder', 'teapot']);
  expect(fresh.again).toEqual([]);
  // Coffee outsells teapots in the shop, and not in this segment.
  expect(fresh.new).toEqual([
    expect.any(String),
    expect.any(String),
    'teapot',
    'coffee',
    'grinder',
  ]);
  return true;
}

export const askOver = (api) => async (id) => {
  const { body } = await api.get(`/customers/${id}/recommendations`);
  const idsOf = (list) => list.map(({ itemId }) => itemId);
  return { again: idsOf(body.again), new: idsOf(body.new) };
};
