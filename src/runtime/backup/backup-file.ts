import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { codeOf, Damage, Fault, UsageError } from '../../base/errors.js';
import { checkRecord, refuseNewerFormat } from '../../store/record-format.js';
import { type Frame, readFrames } from './frames.js';
import { type Header, type Kind, type Part, unpack } from './parts.js';

type OnShare = (share: number) => void;

async function* framesIn(path: string): AsyncIterable<Frame> {
  try {
    yield* readFrames(createReadStream(path, { highWaterMark: 2 ** 20 }), path);
  } catch (error) {
    if (error instanceof Damage)
      throw new Damage(`${error.message} Use another copy of it, or an earlier backup.`);
    throw error instanceof Fault ? error : new Fault(`Cannot read ${path}: ${codeOf(error)}.`);
  }
}

/** A backup on disk that has been read to its end, and found whole. */
export class BackupFile {
  private constructor(
    readonly path: string,
    readonly header: Header,
    private readonly bytes: number,
    /** Identifies its contents. */
    readonly digest: string,
  ) {}

  static async check(path: string, onShare?: OnShare): Promise<BackupFile> {
    const file = await stat(path).catch((error) => {
      throw new UsageError(`Cannot read ${path}: ${codeOf(error)}.`);
    });
    if (!file.isFile())
      throw new UsageError(`${path} is not a file. Name a file that "shoal backup" has written.`);
    let header: Header | undefined;
    let digest = '';
    for await (const frame of framesIn(path)) {
      if (frame.kind === 'header') header = (await unpack(frame)).body as Header;
      digest = frame.digest.toString('hex');
      onShare?.(frame.end / file.size);
    }
    if (!header) throw new Damage(`${path} has no header. Use another backup.`);
    refuseNewerFormat(header.format, path);
    return new BackupFile(path, header, file.size, digest);
  }

  /** The parts of these kinds. Everything is checked again, since the file may have been replaced. */
  async *parts<Of extends Kind>(kinds: readonly Of[], onShare?: OnShare): AsyncIterable<Part<Of>> {
    for await (const frame of framesIn(this.path)) {
      if (frame.kind === 'end' && frame.digest.toString('hex') !== this.digest)
        throw new Fault(`${this.path} was replaced while it was being read. Restore it again.`);
      onShare?.(frame.end / this.bytes);
      if (!kinds.includes(frame.kind as Of)) continue;
      const part = await unpack(frame);
      if (part.kind === 'rows')
        for (const { key, record } of part.body) checkRecord(key, record, `A row in ${this.path}`);
      yield part as Part<Of>;
    }
  }
}
