import { messageOf } from '../../../base/errors.js';
import { printable, Refusal } from '../../../events/refusal.js';
import { CsvSplitter } from './csv-splitter.js';
import { JsonSplitter, type JsonText, MAX_JSON_LENGTH } from './json-splitter.js';
import type { RecordRow, Records } from './records.js';
import { collect } from './row.js';
import type { TextFile } from './text-file.js';

const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"?|-?\d[\d.eE+-]*|NaN/g;

/** A comment, or the fence that comes along when JSON is copied from a page. */
const COMMENT = /^(\/\/|#|```).*/gm;

/** A header such as `[Customer],[Date]` is not. */
export function isJson(head: string): boolean {
  return /^(\{\s*["}]|\[\s*(\{|\]$))/.test(head.replace(COMMENT, '').trim());
}

function mended(token: string): string {
  // Python writes a missing value so.
  if (token === 'NaN') return 'null';
  // Quoted, a whole number past 2^53 keeps its digits.
  return /^-?\d{16,}$/.test(token) ? `"${token}"` : token;
}

function parse({ line, text }: JsonText): RecordRow {
  const exact = /\d{16}|NaN/.test(text) ? text.replace(STRING_OR_NUMBER, mended) : text;
  try {
    return { line, text, value: JSON.parse(exact), isMended: exact !== text };
  } catch (error) {
    const reason = `the row is not JSON: ${JSON.stringify(printable(messageOf(error)))}`;
    return { line, text, value: new Refusal('unreadable', reason) };
  }
}

function lineSplitter(name: string): Pick<JsonSplitter, 'push'> {
  const lines = new CsvSplitter(name, () => [], MAX_JSON_LENGTH);
  return {
    push: (...chunk) => collect(lines.feed(...chunk), ({ line, text }) => ({ line, text })),
  };
}

export function jsonRecords({ name, encoding, head, chunks }: TextFile): Records {
  const start = head.replace(COMMENT, '').trim();
  const lines = start.split(/[\r\n]+/, 20).filter((line) => line.trim() !== '');
  const whole = lines.filter((line) => /^\{.*\}\s*$/.test(line) && !line.includes('}{'));
  // Line by line, a broken event costs only itself.
  const isLines = !start.startsWith('[') && whole.length * 2 >= lines.length;
  return {
    name,
    format: `${isLines ? 'JSON Lines' : 'JSON'} in ${encoding}`,
    async *rows() {
      const splitter = isLines ? lineSplitter(name) : new JsonSplitter(name);
      const parseAll = (texts: JsonText[]): RecordRow[] =>
        texts.filter(({ text }) => text.replace(COMMENT, '').trim() !== '').map(parse);
      for await (const chunk of chunks()) yield parseAll(splitter.push(chunk));
      yield parseAll(splitter.push('', true));
    },
  };
}
