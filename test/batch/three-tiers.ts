import { seededRandom } from '../../src/base/random.js';

const random = seededRandom(3);

/** Customer i spends about 1, 100 or 10,000, views two items, and has a profile if i is below 12. */
export const eventsOf = (count) =>
  Array.from({ length: count }, (_, i) => {
    const event = (type, more) => ({
      customerId: `c${i}`,
      type,
      time: Date.UTC(2024, 0, 1 + Math.floor(60 * random())),
      ...more,
    });
    return [
      event('purchase', { itemId: 'a', amount: (100 ** (i % 3) * (1_000 + (i % 101))) / 1_000 }),
      ...['a', `b${i % 40}`].map((itemId) => event('view', { itemId })),
      ...(i < 12 ? [event('profile', { attributes: { age: 20 + i, height: 190 - (i % 5) } })] : []),
    ];
  }).flat();
