import { setWallClockOffset, wallNow } from '../../src/base/wall-clock.js';

/** Moves the wall clock of every service in this process forward, until the end of the test. */
export function passTime(ms) {
  setWallClockOffset(wallNow() - Date.now() + ms);
}
