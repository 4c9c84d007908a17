// The values are drawn from the schemas, so a field that is added there and not here fails.
import { expect, test } from 'vitest';
import { ByteWriter } from '../../../src/base/byte-writer.js';
import {
  writeCustomerRecord,
  writeTransition,
} from '../../../src/service/kafka/serde/output-writers.js';
import { schemaType } from '../../../src/service/kafka/serde/schemas.js';

test.each([
  ['customer-record', writeCustomerRecord],
  ['transition', writeTransition],
])('a %s has the bytes that avsc would write', (name, write) => {
  const type = schemaType(name);
  const out = new ByteWriter();
  // avsc's generator has a fixed seed.
  for (let i = 0; i < 500; i++) {
    const value = type.random();
    write(out.begin(0), value);
    expect(out.finish()).toEqual(type.toBuffer(value));
  }
});
