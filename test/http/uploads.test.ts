import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Uploads } from '../../src/http/uploads.js';

const MIB = 2 ** 20;

beforeEach(() => void vi.useFakeTimers({ toFake: ['performance'] }));
afterEach(() => void vi.useRealTimers());

/** A budget of 10 MiB. `start` gives the function by which more of that upload arrives. */
function budget() {
  const uploads = new Uploads(10 * MIB);
  const evicted = [];
  const start = (name, bytes) => {
    const upload = uploads.open(({ reason }) => evicted.push(`${name} ${reason}`));
    let held = 0;
    const receive = (more) => {
      held += more;
      uploads.grow(upload, more, held);
    };
    receive(bytes);
    return receive;
  };
  return { evicted, start };
}

test('an upload that trickles is evicted before an older and larger one that keeps pace', () => {
  const { evicted, start } = budget();
  const [steady, trickling] = [start('steady', 5 * MIB), start('trickling', 3 * MIB)];
  for (let i = 0; i < 4; i++) {
    vi.advanceTimersByTime(500);
    steady(65_536);
    trickling(1);
  }
  expect(evicted).toEqual([]);
  start('new', 4 * MIB);
  expect(evicted).toEqual(['trickling slow_upload']);
});

test('when none is slow the largest is evicted, except that the oldest may always finish', () => {
  const { evicted, start } = budget();
  start('oldest', 5 * MIB);
  start('large', 3 * MIB);
  start('medium', 1.9 * MIB);
  start('small', 0.1 * MIB);
  expect(evicted).toEqual(['large large_upload']);
});

test('uploads that send nothing are bounded in number', () => {
  const { evicted, start } = budget();
  for (let i = 0; i < 1_000; i++) start('empty', 0);
  // Each counts as 16 KiB, so 10 MiB hold 640.
  expect(evicted).toHaveLength(360);
});
