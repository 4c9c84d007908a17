import type { ByteWriter } from '../../base/byte-writer.js';
import { Line } from '../../events/event.js';
import type { EventBatch } from '../../events/event-batch.js';
import { type CodedColumn, type Dictionary, UNLISTED } from '../dictionary.js';

/** A line that caches its item's dictionary code, so that writing it needs no lookup. */
export class CodedLine extends Line {
  #dictionary: Dictionary | undefined;
  #itemCode = UNLISTED;

  codedAs(dictionary: Dictionary, itemCode: number): this {
    this.#dictionary = dictionary;
    this.#itemCode = itemCode;
    return this;
  }

  /** A line from another partition, or a copy, has no code in this dictionary. */
  static writeItem(out: ByteWriter, line: Line, dictionary: Dictionary): void {
    const isCoded = #dictionary in line && line.#dictionary === dictionary;
    dictionary.writeCode(out, isCoded ? line.#itemCode : UNLISTED, line.itemId);
  }
}

/**
 * Builds the `Line`s of a batch's events. It looks up the item and category columns in the
 * dictionary all at once, and decodes only the strings that are not there.
 */
export class BatchLines {
  #items: CodedColumn | undefined;
  #categories: CodedColumn | undefined;

  constructor(
    private readonly batch: EventBatch,
    private readonly dictionary: Dictionary,
  ) {}

  of(event: number): Line[] {
    const { batch, dictionary } = this;
    this.#items ??= dictionary.lookUp(batch, batch.items);
    this.#categories ??= dictionary.lookUp(batch, batch.categories);
    const first = batch.lineStarts[event];
    const lines = new Array<Line>(batch.lineStarts[event + 1] - first);
    for (let i = 0, line = first; i < lines.length; i++, line++) {
      lines[i] = new CodedLine(
        this.#items.texts[line] ?? batch.textAt(batch.items[line]),
        this.#categories.texts[line] ?? batch.nameAt(batch.categories[line]),
        batch.quantities[line],
        batch.amounts[line],
        batch.promotions[line] === 1,
      ).codedAs(dictionary, this.#items.codes[line]);
    }
    return lines;
  }
}
