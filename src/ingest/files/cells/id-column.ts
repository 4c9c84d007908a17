import { ABSENT, type EventBatch } from '../../../events/event-batch.js';
import { LIMITS } from '../../../events/limits.js';
import { quote, Refusal } from '../../../events/refusal.js';
import type { Row } from '../formats/row.js';
import type { Head } from '../layout/header.js';
import type { RoundedIds } from '../question.js';
import type { Remarks } from '../remarks.js';
import { isBlank, isRuinedId, readId } from './cells.js';
import { CODE, formOfId, LastCell, OTHER } from './quick-forms.js';

export function refuseCell(cell: string, header: string, problem: string): Refusal {
  return new Refusal('invalid', `${quote(cell)} in column ${header} ${problem}`);
}

/** Reads one column as ids. It throws a refusal for a cell that cannot be one. */
export class IdColumn {
  /** Whether the last id is surely a code such as `C1042`: no word, address or lone 0. */
  isCode = false;
  readonly #index: number;
  readonly #header: string;
  readonly #last = new LastCell();
  /** The place of that cell's id. The batch is cleared only when the row's text is replaced. */
  #place = 0;

  constructor(
    private readonly head: Head,
    index: number | undefined,
    private readonly remarks: Remarks,
    /** Without it, a rounded id stops the reading. */
    private readonly rounded: RoundedIds | undefined,
  ) {
    this.#index = index ?? ABSENT;
    this.#header = index === undefined ? '' : head.name(index);
  }

  /** Puts the row's id among the batch's texts, and returns its place. */
  read(row: Row, events: EventBatch): number {
    return this.#index < 0 ? ABSENT : this.#read(row, events);
  }

  /** The general rule, for a cell of any form. */
  idIn(row: Row): string | undefined {
    const cell = row.cell(this.#index).trim();
    if (isBlank(cell)) return undefined;
    if (cell.length > LIMITS.idLength)
      throw refuseCell(cell, this.#header, `is over ${LIMITS.idLength} characters`);
    // Stored as UTF-8, two different lone surrogates would become the same id.
    if (cell.includes('\ufffd') || !cell.isWellFormed()) {
      const problem = 'has a broken character; pass --encoding, or save as UTF-8';
      throw refuseCell(cell, this.#header, problem);
    }
    if (isRuinedId(cell) && !this.#keepsRounded(cell, row.line)) return undefined;
    return readId(cell) || undefined;
  }

  #keepsRounded(cell: string, line: number): boolean {
    const problem = `${this.#header} holds ids that a spreadsheet has rounded`;
    if (this.rounded === undefined) {
      throw this.head.ask(
        `${problem}, such as ${quote(cell)} on line ${line}, so different ids would count as one. Export again with that column as text, or name another column. --rounded-ids drop reads such cells as empty, and keep as they are.`,
        { roundedIds: 'drop' },
      );
    }
    const isKept = this.rounded === 'keep';
    this.remarks.add(
      `warning: ${problem}, ${isKept ? 'so different ids may count as one' : 'which are read as empty'}`,
      line,
    );
    return isKept;
  }

  #read(row: Row, events: EventBatch): number {
    const start = row.starts[this.#index];
    const end = row.ends[this.#index];
    if (!this.#last.isRepeated(row, start, end)) {
      const form = formOfId(row, start, end);
      if (form === OTHER) {
        this.isCode = false;
        return start === end ? ABSENT : events.addText(this.idIn(row));
      }
      this.#last.set(row, start, end);
      this.#place = events.addPadded(row.view, start, end);
      this.isCode = form === CODE;
    }
    return this.#place;
  }
}
