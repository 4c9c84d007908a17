// A damaged message gives a reason, or the money that its JSON says. A damaged mapping is a config error, or runs.
import assert from 'node:assert/strict';
import { Fault, UsageError } from '../../../dist/base/errors.js';
import { parseConfig } from '../../../dist/config/load-config.js';
import { toSettings } from '../../../dist/config/to-settings.js';
import { Refusal } from '../../../dist/events/refusal.js';
import { Message, parseBody } from '../../../dist/ingest/sources/message.js';
import { Source } from '../../../dist/ingest/sources/source.js';
import { mutate } from '../mutate.js';

const NOW = Date.UTC(2024, 3, 1);
const JSON_WORDS = [
  '"',
  '[',
  ']',
  '{',
  '}',
  ',',
  'null',
  'true',
  '-',
  '.5',
  'e2',
  'e999',
  '""',
  '9',
];
const FORMULA_WORDS = [
  '(',
  ')',
  '"',
  "'",
  ',',
  '.',
  '$',
  'sum(',
  ' not ',
  ' ^ ',
  ' / 0',
  ' ~= ',
  '\\',
];
const AMOUNT = 'fromMinor(sum(items, cents * qty, sku != "bag"), 2)';
const RECEIPT = JSON.stringify({
  card: 'ann',
  at: '2024-03-01T10:00:00Z',
  items: [
    { sku: 'tea', qty: 2, cents: 119_800 },
    { sku: 'bag', qty: 1, cents: 10 },
    { sku: 'mug', qty: 31, cents: '802' },
  ],
});

function sourceWith(amount) {
  const map = { type: '"purchase"', customerId: 'card', time: 'at', amount };
  const config = parseConfig({ sources: { till: { map } } });
  return new Source('till', config.sources.till, toSettings(config));
}

function read(source, bytes) {
  const mapped = source.read(new Message(parseBody(bytes), NOW), NOW);
  if (mapped instanceof Refusal) assert.match(mapped.reason, /^source till: .{10}/s);
  else assert.ok(mapped.every(({ event }) => Number.isSafeInteger(event.lines[0].amount)));
  return mapped;
}

const till = sourceWith(AMOUNT);

function withDamagedMessage(random) {
  const bytes = mutate(RECEIPT, random, JSON_WORDS);
  const mapped = read(till, bytes);
  if (mapped instanceof Refusal) {
    // Unlike a mapping, a message is a stranger's, and must not fill a log or a terminal.
    assert.match(mapped.reason, /^\P{Cc}{0,600}$/u);
    return 'refused';
  }
  const goods = JSON.parse(bytes).items.filter(({ sku }) => sku !== 'bag');
  const cents = goods.reduce((sum, { cents, qty }) => sum + cents * qty, 0);
  const { amount } = mapped[0].event.lines[0];
  assert.ok(
    Math.abs(amount - 100 * cents) <= 1 + 1e-12 * Math.abs(amount),
    `${bytes} gave ${amount}`,
  );
  return 'read';
}

function withDamagedMapping(random) {
  try {
    read(sourceWith(String(mutate(AMOUNT, random, FORMULA_WORDS))), Buffer.from(RECEIPT));
    return 'mapping taken';
  } catch (error) {
    if (error instanceof Fault || error instanceof UsageError) return 'mapping refused';
    throw error;
  }
}

export const attempt = (random) =>
  (random() < 0.8 ? withDamagedMessage : withDamagedMapping)(random);
