import { isAscii } from 'node:buffer';
import { UsageError } from '../../base/errors.js';
import { quote } from '../../events/refusal.js';

const MARKS = [
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['efbbbf', 'UTF-8'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
];
const WESTERN = 'windows-1252';
/** Windows saves in its own supersets of what chardet names. */
const AS_SAVED: Record<string, string> = {
  'ISO-8859-1': WESTERN,
  'ISO-8859-2': 'windows-1250',
  'ISO-8859-7': 'windows-1253',
  'ISO-8859-8': 'windows-1255',
  'ISO-8859-9': 'windows-1254',
};
const LATIN = /^(ISO-8859-[129]|windows-125[0247])$/;
/** With fewer different words than this, chardet tells Latin code pages apart by chance. */
const ENOUGH_WORDS = 20;

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

/** The encoding that a byte-order mark, or the zero bytes of UTF-16, give away. */
export function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const bytes = head.subarray(0, 1024);
  const [even, odd] = [0, 1].map((side) => bytes.filter((b, i) => !b && i % 2 === side).length);
  if (Math.max(even, odd) <= bytes.length / 4 || Math.min(even, odd) > bytes.length / 16) {
    return undefined;
  }
  return odd > even ? 'UTF-16LE' : 'UTF-16BE';
}

async function decoderFor(encoding: string): Promise<Decoder> {
  if (/^utf-?8$/i.test(encoding)) {
    const decoder = new TextDecoder();
    let isBetweenCharacters = false;
    return {
      write(bytes) {
        // The decoder is several times slower than a copy.
        if (isBetweenCharacters && isAscii(bytes)) return bytes.toString('latin1');
        isBetweenCharacters = bytes[bytes.length - 1] < 0x80;
        return decoder.decode(bytes, { stream: true });
      },
      end: () => decoder.decode(),
    };
  }
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(encoding)) return iconv.getDecoder(encoding);
  throw new UsageError(`--encoding: ${quote(encoding)} is not one such as utf-8 or windows-1252.`);
}

async function guessEncoding(bytes: Buffer): Promise<string> {
  const asUtf8 = new TextDecoder().decode(bytes, { stream: true });
  const broken = asUtf8.split('\ufffd').length - 1;
  // A few damaged bytes in UTF-8 cost their own rows only.
  if (broken * 2 <= (asUtf8.match(/\P{ASCII}/gu)?.length ?? 0)) return 'UTF-8';
  // Digits and English headers would drown the few words that tell.
  const words = [...new Set(bytes.toString('latin1').match(/[@-~\x80-\xff]+/g))].filter((word) =>
    /[\x80-\xff]/.test(word),
  );
  const isOtherScript = (word: string): boolean => word[0] > '~' && /[\x80-\xff]{3}/.test(word);
  const isLatin = words.filter(isOtherScript).length * 2 < words.length;
  if (isLatin && words.length < ENOUGH_WORDS) return WESTERN;
  const { analyse } = await import('chardet');
  const best = analyse(Buffer.from(` ${words.join(' ')} `, 'latin1')).find(
    ({ name, confidence }) =>
      confidence >= 10 && !/^(UTF|ASCII|ISO[-_]2022)/.test(name) && isLatin === LATIN.test(name),
  );
  return best ? (AS_SAVED[best.name] ?? best.name) : WESTERN;
}

/** Bytes as text. With no `encoding`, the first bytes beyond ASCII decide, however late. */
export async function* decode(
  chunks: AsyncIterable<Buffer>,
  encoding: string | undefined,
  onGuess: (encoding: string) => void,
): AsyncIterable<string> {
  let decoder = encoding === undefined ? undefined : await decoderFor(encoding);
  let held: Buffer | undefined;
  const decide = async (bytes: Buffer): Promise<Decoder> => {
    const guess = await guessEncoding(bytes);
    if (guess !== 'UTF-8') onGuess(guess);
    return decoderFor(guess);
  };
  for await (const chunk of chunks) {
    if (decoder) yield decoder.write(chunk);
    // One more chunk is awaited, since this one may end inside its only telling character.
    else if (!held && !isAscii(chunk)) held = chunk;
    else if (!held) yield chunk.toString('latin1');
    else {
      const bytes = Buffer.concat([held, chunk]);
      decoder = await decide(bytes);
      yield decoder.write(bytes);
    }
  }
  if (held && !decoder) {
    decoder = await decide(held);
    yield decoder.write(held);
  }
  yield decoder?.end() ?? '';
}
