// The two journals that stand in for Kafka's topics of transitions and dead letters.
import type { Transition } from '../../engine/records.js';
import type { JournalSpec } from '../../store/journal.js';
import type { GroupedJournalSpec } from '../../store/journal-groups.js';
import { upgradeTransition } from '../../store/migrations/messages.js';
import { textFormat } from '../../store/record-format.js';
import { customersOfLetter } from './letter-customers.js';
import { letterFormat, type StoredLetter } from './letter-format.js';
import { letterGroup } from './letter-groups.js';
import { KEPT_TRANSITIONS } from './transition-feed.js';

export const TRANSITIONS: JournalSpec<Transition> = {
  name: 't',
  capacity: KEPT_TRANSITIONS,
  format: {
    encode: (key, transition) => textFormat.encode(key, JSON.stringify(transition)),
    decode: (key, bytes) => upgradeTransition(JSON.parse(textFormat.decode(key, bytes))),
  },
  customersOf: ({ customerId }) => [customerId],
};

export const DEAD_LETTERS: GroupedJournalSpec<StoredLetter> = {
  name: 'd',
  capacity: 10_000,
  format: letterFormat,
  customersOf: customersOfLetter,
  defaultGroupOf: ({ code, source }) => letterGroup(code, source),
};
