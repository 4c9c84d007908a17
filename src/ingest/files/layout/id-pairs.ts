// A table of two columns, in which each row says that two ids are one person.
import { inLowerCase } from '../../../events/email.js';
import { newMerge, UNDATED } from '../../../events/event.js';
import { isPlaceholderId } from '../../../events/placeholder-ids.js';
import { quote, Refusal } from '../../../events/refusal.js';
import { IdColumn } from '../cells/id-column.js';
import type { Reading } from '../reading.js';
import type { Remarks } from '../remarks.js';
import type { RowReader } from '../row-reader.js';
import { normalise } from '../words/lexicon.js';
import type { Head } from './header.js';
import { rolesOf } from './usual-names.js';

const PREVIOUS = /^((previous|old|former|anonymous)(customer|user|card)?id|alias(id)?)$/;

const isPerson = (header: string): boolean =>
  rolesOf(header).includes('customer') ||
  /^(new|current|person)?(customer|user|card)?id$/.test(normalise(header));

export type IdPair = [person: number, previous: number];

/** The two columns, if it is such a table. */
export function findIdPairs({ headers }: Head): IdPair | undefined {
  const named = [...headers.keys()].filter((i) => headers[i] !== '');
  const previous = named.find((i) => PREVIOUS.test(normalise(headers[i])));
  const person = named.find((i) => i !== previous && isPerson(headers[i]));
  return named.length === 2 && previous !== undefined && person !== undefined
    ? [person, previous]
    : undefined;
}

export function pairReader(
  head: Head,
  pair: IdPair,
  reading: Reading,
  remarks: Remarks,
): RowReader {
  const columns = pair.map((index) => new IdColumn(head, index, remarks, reading.roundedIds));
  const read: RowReader['read'] = (row, { events }) => {
    const placeholder = pair
      .map((index) => row.cell(index).trim())
      .find((cell) => cell !== '' && isPlaceholderId(cell));
    if (placeholder !== undefined) {
      remarks.add(`left out, as ${quote(placeholder)} stands for nobody`, row.line);
      return false;
    }
    const [customerId, previousId] = columns
      .map((column) => column.idIn(row))
      .map((id) => (id === undefined ? id : inLowerCase(id)));
    if (customerId === undefined || previousId === undefined)
      throw new Refusal(
        'invalid',
        `column ${head.name(pair[customerId === undefined ? 0 : 1])} has no id`,
      );
    events.push(newMerge(customerId, UNDATED, { step: 'find', previousId }));
    return true;
  };
  return { read };
}
