import type { Calendar } from '../../events/calendar.js';
import type { DateOrder } from './cells/dates.js';
import type { DecimalMark } from './cells/numbers.js';
import type { Currencies } from './currencies.js';
import type { ColumnChoices, Columns } from './layout/roles.js';
import type { Part } from './part.js';
import type { RoundedIds } from './question.js';
import type { StatusMeaning, TypeMeaning } from './words/language.js';

/** What was detected in a table, as the config settings that would give the same result. */
export interface Understood {
  columns?: ColumnChoices;
  customerTables?: string[];
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
}

/** The top of a table, for a user to check how it is read. */
export interface TableTop {
  name: string;
  /** Empty strings if it has no header. */
  headers: string[];
  rows: string[][];
  /** Undefined until the columns have been found. */
  found?: { kind: Part['kind']; columns: Columns };
}

/** The user's options for reading a command's files, and the callbacks that report on the reading. */
export interface Reading {
  calendar: Calendar;
  choices: ColumnChoices;
  /** Whether `choices` may be meant for another file, so that a customer table need not fit. */
  areChoicesShared: boolean;
  /** Further columns of a sales file, to keep as attributes. */
  attributes: readonly string[];
  customerTables: readonly string[];
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  delimiter?: string;
  encoding?: string;
  types: Record<string, TypeMeaning>;
  statuses: Record<string, StatusMeaning>;
  roundedIds?: RoundedIds;
  maxRejectedShare: number;
  /** The events go on to a service, so each has an id and keeps its currency. */
  isPassedOn: boolean;
  maxExpansion: number;
  currencies: Currencies;
  /** Called with the number of bytes of the current file that have been read. */
  onProgress(bytes: number): void;
  onUnderstood(understood: Understood): void;
  /** Called when a table's header has been found, and again when its columns have. */
  onTable?(table: TableTop): void;
  say(message: string): void;
}
