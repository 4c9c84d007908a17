// The bytes of a backup: a signature, and then one frame for each part.
//
//   kind     1 byte
//   length   4 bytes
//   check    the CRC-32 of those five, so that a damaged length is never trusted
//   payload  the part, packed and deflated
//   digest   the SHA-256 of the previous frame's digest and this frame
//
// The digests form a chain, so a frame that is changed, missing, repeated or out of place is found
// before it is used. The last frame is `end`, so a file that was cut short is found too.
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { Damage, Fault } from '../../base/errors.js';
import { printable } from '../../events/refusal.js';
import { type Block, KINDS, pack, unpack } from './parts.js';

const SIGNATURE = Buffer.from('Shoal backup\n');
const [HEAD_BYTES, DIGEST_BYTES] = [9, 32];

export interface Frame extends Block {
  /** The frame as it is stored. The first has the signature too. */
  pieces: Buffer[];
  /** It stands for the whole backup up to here. */
  digest: Buffer;
  /** The position in the file after the frame. */
  end: number;
}

const digestOf = (previous: Buffer, head: Buffer, payload: Uint8Array): Buffer =>
  createHash('sha256').update(previous).update(head).update(payload).digest();

/** The bytes of a backup with these blocks. If they end in an error, it has no `end` frame. */
export async function* toFrames(blocks: AsyncIterable<Block>): AsyncIterable<Buffer> {
  let digest: Buffer = SIGNATURE;
  const frameOf = ({ kind, payload }: Block): Buffer => {
    const start = digest === SIGNATURE ? [SIGNATURE] : [];
    const head = Buffer.alloc(HEAD_BYTES);
    head[0] = KINDS.indexOf(kind);
    head.writeUInt32BE(payload.length, 1);
    head.writeUInt32BE(crc32(head.subarray(0, 5)), 5);
    digest = digestOf(digest, head, payload);
    return Buffer.concat([...start, head, payload, digest]);
  };
  for await (const block of blocks) yield frameOf(block);
  yield frameOf(await pack({ kind: 'end', body: null }));
}

/** Takes exact numbers of bytes from chunks of any size. */
class ChunkReader {
  position = 0;
  #rest: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  /** Fewer bytes only at the end. */
  async take(length: number): Promise<Buffer> {
    const pieces = [this.#rest];
    for (let held = this.#rest.length; held < length; ) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      pieces.push(value);
      held += value.length;
    }
    const all = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
    this.#rest = all.subarray(length);
    this.position += Math.min(length, all.length);
    return all.subarray(0, length);
  }
}

/** Yields each frame once it has been checked, and throws unless the backup is whole. `name` is for messages. */
export async function* readFrames(
  bytes: AsyncIterable<Buffer>,
  name: string,
): AsyncIterable<Frame> {
  const chunks = bytes[Symbol.asyncIterator]();
  const reader = new ChunkReader(chunks);
  const take = async (length: number): Promise<Buffer> => {
    const taken = await reader.take(length);
    if (taken.length === length) return taken;
    throw new Damage(`${name} is incomplete: it breaks off after ${reader.position} bytes.`);
  };
  try {
    if (!SIGNATURE.equals(await reader.take(SIGNATURE.length)))
      throw new Damage(`${name} is not a backup of Shoal, or its start is damaged.`);
    for (let previous: Buffer = SIGNATURE, isOver = false; !isOver; ) {
      const damage = `${name} is damaged: the part at byte ${reader.position} fails its checksum.`;
      const head = await take(HEAD_BYTES);
      if (head.readUInt32BE(5) !== crc32(head.subarray(0, 5))) throw new Damage(damage);
      const payload = await take(head.readUInt32BE(1));
      const digest = await take(DIGEST_BYTES);
      if (!digest.equals(digestOf(previous, head, payload))) throw new Damage(damage);
      const kind = KINDS[head[0]];
      if (kind === undefined)
        throw new Fault(`${name} was written by a newer Shoal. Restore it with that version.`);
      if (kind === 'failure') {
        const { body } = await unpack({ kind, payload });
        throw new Fault(`${name} could not be finished: ${printable(String(body))}`);
      }
      isOver = kind === 'end';
      if (isOver && (await reader.take(1)).length > 0)
        throw new Damage(`${name} is damaged: there are bytes after its end.`);
      const pieces = [...(previous === SIGNATURE ? [SIGNATURE] : []), head, payload, digest];
      yield { kind, payload, pieces, digest, end: reader.position };
      previous = digest;
    }
  } finally {
    await chunks.return?.();
  }
}
