// A backup with any damage is refused before its end, and no damaged part is ever handed on.
import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { Damage } from '../../../dist/base/errors.js';
import { readFrames, toFrames } from '../../../dist/runtime/backup/frames.js';
import { packAll, unpack } from '../../../dist/runtime/backup/parts.js';
import { below, mutate } from '../mutate.js';

const rowsOf = (count) =>
  Array.from({ length: count }, (_, i) => ({
    partition: i % 3,
    key: `C0000000${i}ann`,
    record: Buffer.alloc(7 * i, i),
  }));
const PARTS = [
  { kind: 'header', body: { format: 3, partitions: 3 } },
  ...[0, 1, 9, 9].map((count) => ({ kind: 'rows', body: rowsOf(count) })),
  { kind: 'progress', body: { stage: 'Copying', share: 1 } },
];
const FRAMES = await Readable.from(toFrames(packAll(PARTS))).toArray();
const WHOLE = await buffer(Readable.from(FRAMES));

/** Whole frames that are left out, repeated or swapped each pass their own checksum. */
function rearranged(random) {
  const frames = [...FRAMES];
  const taken = frames.splice(below(random, frames.length), 1);
  for (let copies = below(random, 3); copies > 0; copies--)
    frames.splice(below(random, frames.length + 1), 0, ...taken);
  return Buffer.concat(frames);
}

async function* inChunks(bytes, random) {
  for (let at = 0, end; at < bytes.length; at = end) {
    end = at + 1 + below(random, 200);
    yield bytes.subarray(at, end);
  }
}

export async function attempt(random) {
  const bytes = random() < 0.3 ? rearranged(random) : mutate(WHOLE, random);
  const parts = [];
  let refusal;
  try {
    for await (const frame of readFrames(inChunks(bytes, random), 'The file'))
      if (frame.kind !== 'end') parts.push(await unpack(frame));
  } catch (error) {
    assert.ok(error instanceof Damage, error.stack);
    refusal = error;
  }
  assert.equal(refusal === undefined, bytes.equals(WHOLE));
  assert.deepEqual(parts, refusal ? PARTS.slice(0, parts.length) : PARTS);
  return refusal ? 'refused' : 'read';
}
