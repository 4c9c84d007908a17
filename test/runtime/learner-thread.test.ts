import { expect, onTestFinished, test, vi } from 'vitest';
import { configSchema } from '../../src/config/schema.js';
import { toSettings } from '../../src/config/to-settings.js';
import { Frame } from '../../src/math/frame.js';
import { Models } from '../../src/models/model.js';
import { Budget } from '../../src/runtime/budget.js';
import { LearnerThread } from '../../src/runtime/learner-thread.js';
import { noonOf } from '../support/steady.js';

test('a learner that has used up its share of the CPU still looks at each new stream day', async () => {
  const config = configSchema.parse({});
  const looks = [];
  const metrics = { models: { countReview: (_, samples) => samples > 0 && looks.push(samples) } };
  const log = { info() {}, warn() {} };
  const learner = new LearnerThread(
    { config, settings: toSettings(config), metrics, log },
    new Models(),
    1,
  );
  const stop = new AbortController();
  const running = learner.run(async () => undefined, stop.signal);
  onTestFinished(() => {
    stop.abort();
    vi.restoreAllMocks();
    return running;
  });
  const rows = new Frame([], new Float64Array());
  const offer = (model, day) =>
    learner.offer([{ partition: 0, model, now: noonOf(day), load: null, rows }]);

  offer('rfm', 0);
  await vi.waitUntil(() => looks.length === 1, 20_000);
  const waitMs = vi.spyOn(Budget.prototype, 'waitMs').mockReturnValue(60_000);
  await vi.waitUntil(() => waitMs.mock.calls.length > 0, 20_000);
  offer('value', 0);
  await vi.waitUntil(() => waitMs.mock.calls.length > 1, 20_000);
  offer('rfm', 1);
  await vi.waitUntil(() => looks.length === 2, 20_000);
  // The second sample of the first day has waited for the next day's.
  expect(looks).toEqual([1, 2]);
});
