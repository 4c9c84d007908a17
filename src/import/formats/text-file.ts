import type { Reading } from '../reading.js';
import { CsvSplitter } from './csv-splitter.js';
import { findDialect, SEP_LINE } from './dialect.js';
import { decode, markedEncoding } from './encoding.js';
import { readBytes, type Source } from './file-bytes.js';
import type { Table } from './table.js';

const HEAD_LENGTH = 1 << 16;

export interface TextFile {
  name: string;
  encoding: string;
  /** The first 64 kB or so. */
  head: string;
  chunks(): AsyncIterable<string>;
}

export async function openText(source: Source, start: Buffer, reading: Reading): Promise<TextFile> {
  const known = markedEncoding(start) ?? reading.encoding;
  let guessed: string | undefined;
  const onGuess = (encoding: string): void => {
    if (guessed !== undefined) return;
    guessed = encoding;
    reading.say(
      `${source.name}: not UTF-8, so read as ${encoding}, by a guess. --encoding names another.`,
    );
  };
  const chunks = (): AsyncIterable<string> => decode(readBytes(source, reading), known, onGuess);
  let head = '';
  for await (const chunk of chunks()) {
    head += chunk;
    if (head.length >= HEAD_LENGTH) break;
  }
  return { name: source.name, encoding: known ?? guessed ?? 'UTF-8', head, chunks };
}

export function textTable({ name, encoding, head, chunks }: TextFile, reading: Reading): Table {
  const dialect = findDialect(head.slice(0, HEAD_LENGTH), reading.delimiter);
  const hasSepLine = SEP_LINE.test(/^.*/.exec(head)?.[0] ?? '');
  return {
    name,
    format: `${dialect.name} text in ${encoding}`,
    async *rows() {
      const splitter = new CsvSplitter(name, dialect.delimiter);
      let isAtSepLine = hasSepLine;
      for await (const chunk of chunks()) {
        splitter.feed(chunk);
        if (isAtSepLine) isAtSepLine = !splitter.next();
        yield splitter;
      }
      splitter.feed('', true);
      if (!isAtSepLine) yield splitter;
    },
  };
}
