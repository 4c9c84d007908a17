// Damaged Protobuf gives a short reason, or text that is in the message. A damaged schema is refused, or is used.
import assert from 'node:assert/strict';
import protobuf from 'protobufjs';
import { Refusal } from '../../../dist/events/refusal.js';
import { Decoder } from '../../../dist/ingest/records/decoder.js';
import { mutate } from '../mutate.js';

const SCHEMA = `syntax = "proto3";
  message Receipt { string card = 1; repeated Item items = 2; map<string, string> notes = 3; }
  message Item { string sku = 1; sint64 cents = 2; Item gift = 3; }`;
const SCHEMA_WORDS = ['{', '}', ';', '"', '.', ' repeated ', ' enum ', 'import "a";', '__proto__'];
/** The magic byte and schema id 1. The index of the first message follows. */
const HEADER = Buffer.from([0, 0, 0, 0, 1]);
const Receipt = protobuf.parse(SCHEMA).root.lookupType('Receipt');
const item = { sku: 'tea', cents: 450, gift: { sku: 'spoon' } };
const VALID = Buffer.concat([
  Buffer.from([0]),
  Receipt.encode({ card: 'zoë', items: [item, item], notes: { till: '7' } }).finish(),
]);

const decoderOf = (schema) =>
  new Decoder({ lookUp: async () => [{ schemaType: 'PROTOBUF', schema }] });
const intact = decoderOf(SCHEMA);

export async function attempt(random) {
  const isSchemaDamaged = random() < 0.1;
  const decoder = isSchemaDamaged
    ? decoderOf(String(mutate(SCHEMA, random, SCHEMA_WORDS)))
    : intact;
  const message = {
    value: Buffer.concat([HEADER, isSchemaDamaged ? VALID : mutate(VALID, random)]),
  };
  const body = (await decoder.prepare([message])).body(message);
  if (body instanceof Refusal) {
    assert.match(body.reason, /^\P{Cc}{10,1300}$/u);
    return 'refused';
  }
  // Two cards that differ only in bytes that are not UTF-8 must not become one customer.
  if (!isSchemaDamaged && body.card) assert.ok(message.value.includes(body.card), body.card);
  return 'read';
}
