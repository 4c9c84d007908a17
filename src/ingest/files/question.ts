import { UsageError } from '../../base/errors.js';
import type { DateOrder } from './cells/dates.js';
import type { DecimalMark } from './cells/numbers.js';
import type { ColumnChoices } from './layout/roles.js';
import type { StatusMeaning, TypeMeaning } from './words/language.js';

/** What to do with an id that a spreadsheet has rounded: read it as empty, or as it is written. */
export type RoundedIds = 'drop' | 'keep';

/** Settings under `files` that settle a question. */
export interface Answer {
  columns?: ColumnChoices;
  statuses?: Record<string, StatusMeaning>;
  types?: Record<string, TypeMeaning>;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  currency?: string;
  roundedIds?: RoundedIds;
}

/** A file can be read in more than one way, and only its user knows which is right. */
export class Question extends UsageError {
  constructor(
    message: string,
    /** The likeliest one. */
    readonly answer: Answer,
  ) {
    super(message);
  }
}
