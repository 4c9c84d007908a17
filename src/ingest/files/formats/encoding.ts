// Turns bytes into text: chardet names the encoding, and iconv-lite decodes it.
import { isAscii } from 'node:buffer';
import { UsageError } from '../../../base/errors.js';
import { quote } from '../../../events/refusal.js';

const SAMPLE_BYTES = 512;
/** The ASCII bytes that the sample keeps on each side of a non-ASCII byte. */
const CONTEXT_BYTES = 14;
const LONG_ASCII_RUN = new RegExp(`[^\\x80-\\xff]{${2 * CONTEXT_BYTES + 4},}`, 'g');

/** chardet names an ISO encoding unless the sample has a byte that only the Windows one uses. */
const WINDOWS_NAMES: Record<string, string> = {
  'ISO-8859-1': 'windows-1252',
  'ISO-8859-2': 'windows-1250',
  'ISO-8859-7': 'windows-1253',
  'ISO-8859-8': 'windows-1255',
  'ISO-8859-9': 'windows-1254',
};

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

/** Removes a multiple of 4 bytes from the middle of a run, so that UTF-16 and UTF-32 stay aligned. */
const shortened = (run: string): string =>
  run.slice(0, CONTEXT_BYTES) + run.slice(-CONTEXT_BYTES - ((run.length - 2 * CONTEXT_BYTES) % 4));

/**
 * The bytes to show to chardet. Long runs of ASCII are shortened, because they say nothing about
 * the encoding, and the first accented name may be megabytes into the file.
 *
 * A short sample is repeated to the full length. chardet gives valid UTF-8 its top score only from
 * four multi-byte characters on, and would otherwise take one "é" in English text for Latin-1.
 */
async function sampleOf(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  let sample = '';
  for await (const chunk of chunks) {
    const text = chunk.toString('latin1');
    // `isAscii` finds a chunk that is one long run many times faster than the pattern does.
    sample += text.length > SAMPLE_BYTES && isAscii(chunk) ? shortened(text) : text;
    sample = sample.replace(LONG_ASCII_RUN, shortened);
    if (sample.length >= SAMPLE_BYTES) break;
  }
  return Buffer.alloc(SAMPLE_BYTES, sample, 'latin1');
}

/** The most likely encoding of a file, or undefined if none fits. */
export async function detectEncoding(chunks: AsyncIterable<Buffer>): Promise<string | undefined> {
  const { detect } = await import('chardet');
  const name = detect(await sampleOf(chunks));
  return name === null ? undefined : (WINDOWS_NAMES[name] ?? name);
}

async function decoderFor(encoding: string): Promise<Decoder> {
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(encoding)) return iconv.getDecoder(encoding);
  throw new UsageError(`--encoding: ${quote(encoding)} is not one such as utf-8 or windows-1252.`);
}

/** Whether a chunk reads the same in any encoding. UTF-16 does not, even if its bytes are ASCII. */
const needsNoDecoder = (chunk: Buffer): boolean => isAscii(chunk) && chunk[0] > 0 && chunk[1] !== 0;

/**
 * Decodes a file. If `encoding` is a function, it is called at the first chunk that needs a
 * decoder, so an ASCII file is never sampled. Undecodable bytes become U+FFFD.
 */
export async function* decode(
  chunks: AsyncIterable<Buffer>,
  encoding: string | (() => Promise<string>),
): AsyncIterable<string> {
  let decoder = typeof encoding === 'string' ? await decoderFor(encoding) : undefined;
  for await (const chunk of chunks) {
    if (!decoder && typeof encoding !== 'string' && !needsNoDecoder(chunk))
      decoder = await decoderFor(await encoding());
    yield decoder ? decoder.write(chunk) : chunk.toString('latin1');
  }
  yield decoder?.end() ?? '';
}
