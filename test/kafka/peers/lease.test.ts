import { expect, onTestFinished, test, vi } from 'vitest';
import { Lease } from '../../../src/runtime/kafka/group/lease.js';

function joined() {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const lease = new Lease(10_000);
  lease.lapse();
  return lease;
}

test('a lease holds from the first heartbeat until the session could have expired', () => {
  const lease = joined();
  expect(lease.holds).toBe(false);
  vi.advanceTimersByTime(500);
  lease.renew();
  vi.advanceTimersByTime(9_499);
  expect(lease.holds).toBe(true);
  vi.advanceTimersByTime(1);
  expect(lease.holds).toBe(false);
});

test('an answer that lay unread during a pause renews nothing, and a rebalance ends the lease', () => {
  const lease = joined();
  vi.advanceTimersByTime(60_000);
  lease.renew();
  expect(lease.holds).toBe(false);
  lease.renew();
  expect(lease.holds).toBe(true);
  lease.lapse();
  expect(lease.holds).toBe(false);
});
