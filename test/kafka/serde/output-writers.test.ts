// The values are drawn from the schemas, so a field that is added there and not here fails.
import { expect, test } from 'vitest';
import { ByteWriter } from '../../../src/base/byte-writer.js';
import { recordOf } from '../../../src/engine/records.js';
import { schemaType } from '../../../src/ingest/records/schemas.js';
import {
  writeAudienceChange,
  writeCustomerRecord,
  writeTransition,
} from '../../../src/runtime/kafka/output/output-writers.js';

/** A record's labels are as a row holds them, where `since` is a number. */
function anyStanding(type, i) {
  const { segments, ...rest } = type.random();
  const labels = Object.entries(segments).map(([segmentation, label], j) => ({
    ...label,
    segmentation,
    since: (i * 31 + j) * 123_456_789,
  }));
  const standing = { ...rest, labels };
  return [standing, recordOf(standing)];
}

const anyValue = (type) => Array(2).fill(type.random());

test.each([
  ['customer-record', writeCustomerRecord, anyStanding],
  ['transition', writeTransition, anyValue],
  ['audience-change', writeAudienceChange, anyValue],
])('a %s has the bytes that avsc would write', (name, write, draw) => {
  const type = schemaType(name);
  const out = new ByteWriter();
  // avsc's generator has a fixed seed.
  for (let i = 0; i < 500; i++) {
    const [given, value] = draw(type, i);
    write(out.begin(0), given);
    expect(out.finish()).toEqual(type.toBuffer(value));
  }
});
