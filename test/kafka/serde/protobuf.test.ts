import { create, toBinary } from '@bufbuild/protobuf';
import { FileDescriptorProtoSchema } from '@bufbuild/protobuf/wkt';
import {
  HeaderSchemaIdSerializer,
  ProtobufSerializer,
  SchemaRegistryClient,
  SerdeType,
} from '@confluentinc/schemaregistry';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { Decoder } from '../../../src/ingest/records/decoder.js';
import { RECEIPT_TEXTS, receiptMessage, receiptTypes } from '../../support/receipts-proto.js';

const RECEIPT = {
  card: { number: 'c' },
  closed_at: 1_709_287_200_000,
  items: [{ cents: 450 }, { cents: 50 }],
};

async function decoderOf(schemas, message, asked = []) {
  const lookUp = async (id) =>
    asked.push(id) && schemas.map((schema) => ({ schemaType: 'PROTOBUF', schema }));
  return new Decoder({ lookUp }).prepare([message]);
}
const decode = async (schemas, message, asked) =>
  (await decoderOf(schemas, message, asked)).body(message);

test.each([
  ['in the value', {}, /^\d+$/],
  [
    'in a header',
    { schemaIdSerializer: HeaderSchemaIdSerializer },
    /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/,
  ],
])(
  "Confluent's message is read by its schema's text or descriptor, with the id %s",
  async (_, options, id) => {
    const client = SchemaRegistryClient.newClient({ baseURLs: ['mock://'] });
    const serializer = new ProtobufSerializer(client, SerdeType.VALUE, {
      autoRegisterSchemas: true,
      ...options,
    });
    serializer.registry.add(receiptTypes.Receipt);
    const headers = {};
    const message = {
      value: await serializer.serialize('t', receiptMessage('c'), headers),
      headers,
    };
    const registered = await Promise.all(
      ['card.proto', 't-value'].map((subject) => client.getLatestSchemaMetadata(subject)),
    );
    const asked = [];
    expect(await decode(RECEIPT_TEXTS, message, asked)).toEqual(RECEIPT);
    expect(
      await decode(
        registered.map(({ schema }) => schema),
        message,
      ),
    ).toEqual(RECEIPT);
    expect(String(asked[0])).toMatch(id);
  },
);

test('each kind of field is read as JSON would have it', async () => {
  const fields = `
    enum State { OPEN = 0; CLOSED = 1; }
    int64 wide = 1; State state = 2; int32 zero = 3; optional int32 unset = 4;
    map<string, int32> counts = 5; oneof paid { string card = 6; string cash = 7; }
    confluent.type.Decimal total = 8 [(confluent.field_meta) = { params: [{ key: "scale", value: "2" }] }];
    google.protobuf.StringValue note = 9; google.type.Date day = 10;`;
  const schema = `syntax = "proto3"; message Sale { ${fields} google.type.LatLng where = 11; }`;
  const writer = protobuf
    .parse(`syntax = "proto3";
    message Decimal { bytes value = 1; int32 scale = 3; } message Text { string value = 1; }
    message Day { int32 year = 1; int32 month = 2; int32 day = 3; }
    message Sale { int64 wide = 1; int32 state = 2; map<string, int32> counts = 5; string card = 6;
      Decimal total = 8; Text note = 9; Day day = 10; Text where = 11; }`)
    .root.lookupType('Sale');
  const sale = writer.fromObject({
    ...{ wide: '9007199254740993', state: 1, counts: { a: 2 }, card: 'visa' },
    ...{
      total: { value: 'BNI=', scale: 2 },
      note: { value: 'hi' },
      day: { year: 2024, month: 3, day: 1 },
      where: {},
    },
  });
  const value = Buffer.concat([Buffer.from([0, 0, 0, 0, 1, 0]), writer.encode(sale).finish()]);
  expect(await decode([schema], { value })).toEqual({
    ...{ wide: '9007199254740993', state: 'CLOSED', zero: 0, counts: { a: 2 }, card: 'visa' },
    ...{ total: '1234e-2', note: 'hi', day: '2024-03-01' },
  });
});

test('any bytes give a value or a refusal', async () => {
  const [header, indexes] = [Buffer.from([0, 0, 0, 0, 1]), Buffer.from([4, 2, 2])];
  const whole = Buffer.concat([indexes, toBinary(receiptTypes.Receipt, receiptMessage('c'))]);
  const decoder = await decoderOf(RECEIPT_TEXTS, { value: header });
  expect(decoder.body({ value: Buffer.concat([header, whole]) })).toEqual(RECEIPT);
  fc.assert(
    fc.property(fc.nat(whole.length), fc.uint8Array({ maxLength: 12 }), (at, junk) => {
      const value = Buffer.concat([header, whole.subarray(0, at), junk, whole.subarray(at)]);
      expect(decoder.body({ value })).toBeTypeOf('object');
    }),
    { numRuns: 2_000 },
  );
});

test('a map that is registered as a repeated entry is read as a map, from text and from a descriptor', async () => {
  const schema = `syntax = "proto3"; message Sale { repeated TagsEntry tags = 1;
    message TagsEntry { option map_entry = true; string key = 1; int32 value = 2; } }`;
  const entry = {
    name: 'TagsEntry',
    options: { mapEntry: true },
    field: [
      { name: 'key', number: 1, label: 1, type: 9 },
      { name: 'value', number: 2, label: 1, type: 5 },
    ],
  };
  const tags = { name: 'tags', number: 1, label: 3, type: 11, typeName: '.Sale.TagsEntry' };
  const file = create(FileDescriptorProtoSchema, {
    syntax: 'proto3',
    messageType: [{ name: 'Sale', field: [tags], nestedType: [entry] }],
  });
  const descriptor = Buffer.from(toBinary(FileDescriptorProtoSchema, file)).toString('base64');
  const writer = protobuf
    .parse('syntax = "proto3"; message Sale { map<string, int32> tags = 1; }')
    .root.lookupType('Sale');
  const sale = writer.encode({ tags: { till: 4, tip: 0 } }).finish();
  const value = Buffer.concat([Buffer.from([0, 0, 0, 0, 1, 0]), sale]);
  for (const each of [schema, descriptor])
    expect(await decode([each], { value })).toEqual({ tags: { till: 4, tip: 0 } });
});
