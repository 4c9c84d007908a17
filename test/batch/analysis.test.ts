import { expect, onTestFinished, test, vi } from 'vitest';
import { analyseEvents } from '../support/files.js';
import { eventsOf } from './three-tiers.js';

test('rows that fit neither in memory nor in the temporary folder say where, and what to do', async () => {
  vi.stubEnv('TMPDIR', '/dev/null/folder');
  onTestFinished(() => vi.unstubAllEnvs());
  await expect(analyseEvents(eventsOf(500), {}, { memoryBytes: 10_000 })).rejects.toThrow(
    /\/dev\/null\/folder.*Set TMPDIR/,
  );
});

test.each([
  ['in memory', {}],
  ['beyond it', { memoryBytes: 10_000, rowsAtOnce: 100 }],
])(
  '%s, a customer is held to the limit on categories until they are erased, and the rows are named',
  async (_, options) => {
    const sale = (customerId, time, ...names) => ({
      customerId,
      type: 'purchase',
      time,
      lines: names.map((name) => ({ category: `c${name}`, amount: 1 })),
    });
    const { rejected, counts } = await analyseEvents(
      [
        ...Array.from({ length: 1_999 }, (_, i) => sale('a', 1, i)),
        ...[sale('a', 1, 'x', 'y'), sale('a', 1, 'x', 'x'), sale('a', 1, 'y'), sale('a', 1, 5)],
        ...[sale('b', 1, 'y'), { customerId: 'a', type: 'erase', time: 2 }, sale('a', 3, 'y')],
      ],
      {},
      options,
    );
    const reason = expect.stringContaining('more than 2000 categories');
    expect(rejected).toEqual(
      [1_999, 2_001].map((line) => ({
        file: 'events',
        line,
        text: `row ${line}`,
        rows: 1,
        reason,
      })),
    );
    expect(counts).toMatchObject({ read: 2_006, accepted: 2_004, rejected: 2 });
  },
);
