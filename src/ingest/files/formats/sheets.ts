// How the sheets of any workbook are spoken of.
import { printable } from '../../../events/refusal.js';
import type { Source } from './file-bytes.js';

export const sheetName = ({ name }: Source, title: string, sheets: number): string =>
  sheets > 1 ? `${name}[${printable(title)}]` : name;

export const hiddenNote = ({ name }: Source, title: string): string =>
  `${name}[${title}]: left out, as it is hidden`;
