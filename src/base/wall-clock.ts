// The service's wall clock: the system time plus an offset. Tests raise the offset to simulate a
// timeout or an outage without waiting. All worker threads share the offset.
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const KEY = 'shoal.wallClockOffset';

const memory = (getEnvironmentData(KEY) ?? new SharedArrayBuffer(8)) as SharedArrayBuffer;
setEnvironmentData(KEY, memory);
const offset = new BigInt64Array(memory);

/** Epoch milliseconds. Network deadlines and signatures use `Date.now()` instead. */
export const wallNow = (): number => Date.now() + Number(Atomics.load(offset, 0));

/** Sets how far the clock is ahead of the system's, for every thread of this process. */
export function setWallClockOffset(ms: number): void {
  Atomics.store(offset, 0, BigInt(Math.round(ms)));
}
