import { crc32 } from 'node:zlib';
import avsc from 'avsc';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteReader, textAt } from '../../src/base/byte-reader.js';
import { ByteWriter, putPhrase } from '../../src/base/byte-writer.js';
import { crc32OfSpan } from '../../src/base/crc32.js';
import { copySpan } from '../../src/base/span.js';
import { spanOf } from '../support/span.js';

const anyText = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.string({ minLength: 40 }));
const avroString = avsc.Type.forSchema('string');

test('a text or a phrase is written as Avro writes it, across slabs, and read back', () => {
  const [out, spare] = [new ByteWriter(), new ByteWriter(0)];
  const property = fc.property(anyText, fc.nat(40_000), (text, room) => {
    out.begin(room);
    out.text(text);
    spare.begin(0).text(text);
    const phrase = spare.toPhrase();
    const at = out.reserve(2 * phrase.length + 3);
    out.end = putPhrase(out.view, putPhrase(out.view, at, phrase), phrase);
    const bytes = out.finish().subarray(room);
    expect(bytes).toEqual(Buffer.concat(Array(3).fill(avroString.toBuffer(text))));
    const from = new ByteReader(bytes);
    expect([from.text(), from.name(), from.text()]).toEqual([text, text, text]);
  });
  fc.assert(property, { numRuns: 500 });
});

test('a text is read the same wherever it lies', () => {
  const property = fc.property(anyText, anyText, anyText, (before, text, after) => {
    const start = Buffer.byteLength(before);
    const bytes = Buffer.from(before + text + after);
    expect(textAt(bytes, start, start + Buffer.byteLength(text))).toBe(text);
  });
  fc.assert(property, { numRuns: 500 });
});

test('a span is copied whole, and nothing beside it', () => {
  const property = fc.property(fc.uint8Array(), fc.nat(9), (bytes, at) => {
    const into = new Uint8Array(at + bytes.length + 4);
    expect(copySpan(spanOf(bytes), new DataView(into.buffer), at)).toBe(at + bytes.length);
    expect([...into]).toEqual([...Array(at).fill(0), ...bytes, 0, 0, 0, 0]);
  });
  fc.assert(property);
});

test("a span's checksum is zlib's", () => {
  const property = fc.property(fc.uint8Array({ size: 'medium' }), fc.nat(9), (bytes, at) => {
    const part = bytes.subarray(at);
    expect(crc32OfSpan(spanOf(part)) >>> 0).toBe(crc32(part));
  });
  fc.assert(property, { numRuns: 300 });
});
