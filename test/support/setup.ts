import fc from 'fast-check';
import { afterAll, afterEach, vi } from 'vitest';
import { setWallClockOffset } from '../../src/base/wall-clock.js';
import { closeBrowser } from './browser.js';

// Seeded, so that a run can be repeated. FC_SEED tries other cases.
fc.configureGlobal({ seed: Number(process.env.FC_SEED ?? 20_240_331) });

// Tests run side by side, so a command in this process gets one worker thread unless it asks for more.
process.env.SHOAL_WORKERS = '1';

// Test files share their process, so no test may leave its clock behind.
afterEach(() => {
  vi.useRealTimers();
  setWallClockOffset(0);
});

afterAll(closeBrowser);
