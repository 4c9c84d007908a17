import { Fault } from '../../../base/errors.js';
import type { Reading } from '../reading.js';
import { CsvSplitter } from './csv-splitter.js';
import { findDialect, SEP_LINE } from './dialect.js';
import { decode, detectEncoding } from './encoding.js';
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

const notText = ({ name }: Source): Fault =>
  new Fault(`${name} is not text, a spreadsheet or Parquet. Export it as CSV, or pass --encoding.`);

export async function openText(source: Source, reading: Reading): Promise<TextFile> {
  let detected: string | undefined;
  const detect = async (): Promise<string> => {
    detected ??= await detectEncoding(readBytes(source, reading));
    if (detected === undefined) throw notText(source);
    if (!detected.startsWith('UTF-'))
      reading.say(
        `${source.name}: not UTF-8, so read as ${detected}, by a guess. --encoding names another.`,
      );
    return detected;
  };
  const chunks = (): AsyncIterable<string> =>
    decode(readBytes(source, reading), reading.encoding ?? detect);
  let head = '';
  for await (const chunk of chunks()) {
    head += chunk;
    if (head.length >= HEAD_LENGTH) break;
  }
  // Three NUL characters this early mean a binary file.
  if (reading.encoding === undefined && head.slice(0, 1024).split('\0').length > 3)
    throw notText(source);
  return { name: source.name, encoding: reading.encoding ?? detected ?? 'UTF-8', head, chunks };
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
