import { isUtf8 } from 'node:buffer';
import { UsageError } from '../base/errors.js';

/** A config file's bytes as text. Windows PowerShell writes UTF-16 for `shoal inspect > FILE`. */
export function configText(file: string, bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
  if (encoding !== 'utf-8' || isUtf8(bytes)) return text;
  // A name with a broken letter would match no column and no value.
  const line = text.slice(0, text.indexOf('\ufffd')).split('\n').length;
  throw new UsageError(`${file}:${line}: the config is not UTF-8. Save it as UTF-8.`);
}
