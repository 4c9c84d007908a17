// A damaged audience condition is a config error, or is evaluated for every customer without an exception.
import assert from 'node:assert/strict';
import { UsageError } from '../../../dist/base/errors.js';
import { parseConfig } from '../../../dist/config/load-config.js';
import { toSettings } from '../../../dist/config/to-settings.js';
import { Partition } from '../../../dist/engine/partition.js';
import { PartitionState } from '../../../dist/engine/partition-state.js';
import { EventBatch } from '../../../dist/events/event-batch.js';
import { parseEvent } from '../../../dist/events/parse-event.js';
import { Models } from '../../../dist/models/model.js';
import { RowStore } from '../../../dist/store/row-store.js';
import { mutate, oneOf } from '../mutate.js';

const NOW = Date.UTC(2024, 3, 1);
const WORDS = [
  ...['(', ')', '"', "'", ',', '\\', '.', '$call1', ' not ', ' or ', ' in ', ' ~= ', ' ? ', '0'],
  ...['bought(', 'spent(', 'journeys(', 'segment(', 'constructor', '__proto__'],
];
const VALID = [
  'bought(category in ("tea", "cups") and quantity >= 2, 30) > 0 and not vip',
  'spent(itemId == "a)b", 90) > 10 or daysSinceBought(category == "tea") > 45',
  'journeys("carts > 0 and not bought", 2) > 0 and segment("rfm") != "Champions"',
  "if has('sign up') then today - day('sign up') < 30 else coalesce(age, 0) > 17",
];
const who = { customerId: 'ann', time: NOW - 60_000 };
const EVENTS = [
  { ...who, type: 'profile', attributes: { vip: 'no', age: 31, 'sign up': '2024-03-20' } },
  { ...who, type: 'cart', itemId: 'mug' },
  { ...who, type: 'purchase', itemId: 'a)b', category: 'tea', quantity: 2, amount: 12 },
];
const OUTPUTS = { transition() {}, expense() {} };

export function attempt(random) {
  const when = String(mutate(oneOf(random, VALID), random, WORDS));
  let settings;
  try {
    settings = toSettings(parseConfig({ audiences: { some: { when } } }));
  } catch (error) {
    assert.ok(error instanceof UsageError, `${when}\n${error.stack}`);
    assert.match(error.message, /audiences\.some/);
    return 'refused';
  }
  const state = new PartitionState(new RowStore(undefined, 2 ** 16), settings);
  const partition = new Partition(
    { index: 0, count: 1, settings, state, models: new Models() },
    NOW,
  );
  const events = EVENTS.map((event) => parseEvent(event, settings.calendar));
  assert.equal(partition.apply(EventBatch.of(events), NOW, OUTPUTS).refusals.size, 0);
  return 'read';
}
