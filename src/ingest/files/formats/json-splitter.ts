// Cuts JSON into the text of its events without parsing them, so that a file of any size streams,
// and each event keeps its line, and its 19-digit ids, which JSON parsers round.
import { Fault } from '../../../base/errors.js';

/** Well above an event's limit, so that one too large is rejected alone, as the service does it. */
export const MAX_JSON_LENGTH = 1 << 23;

export interface JsonText {
  line: number;
  text: string;
}

/** Splits a JSON array, or objects that follow each other over any number of lines. */
export class JsonSplitter {
  #pending = '';
  #line = 1;
  #startLine = 1;
  #depth = 0;
  #isInArray = false;
  #isInString = false;
  #isEscaped = false;
  #isInComment = false;

  constructor(private readonly file: string) {}

  push(chunk: string, isLast = false): JsonText[] {
    const found: JsonText[] = [];
    let start = this.#pending === '' ? -1 : 0;
    const finish = (end: number): void => {
      const text = start < 0 ? '' : (this.#pending + chunk.slice(start, end)).trim();
      if (text !== '') found.push({ line: this.#startLine, text });
      this.#pending = '';
      start = -1;
    };
    for (let i = 0; i < chunk.length; i++) {
      const character = chunk[i];
      if (character === '\n') this.#line++;
      if (this.#isInComment) {
        this.#isInComment = character !== '\n';
      } else if (start < 0 && '/#`'.includes(character)) {
        this.#isInComment = true;
      } else if (this.#isInString) {
        this.#isInString = this.#isEscaped || character !== '"';
        this.#isEscaped = !this.#isEscaped && character === '\\';
      } else if (this.#depth === 0 && this.#isBetween(character, start < 0)) {
        finish(i);
      } else if (character > ' ') {
        if (start < 0) [start, this.#startLine] = [i, this.#line];
        if (character === '"') this.#isInString = true;
        else if (character === '{' || character === '[') this.#depth++;
        else if (
          (character === '}' || character === ']') &&
          this.#depth > 0 &&
          --this.#depth === 0
        ) {
          finish(i + 1);
        }
      }
    }
    if (isLast && this.#isInArray) {
      throw new Fault(
        `${this.file}:${start < 0 ? this.#line : this.#startLine}: the JSON array is broken or cut off here. Export it again.`,
      );
    }
    if (isLast) finish(chunk.length);
    if (start >= 0) this.#pending += chunk.slice(start);
    if (this.#pending.length < MAX_JSON_LENGTH) return found;
    throw new Fault(
      `${this.file}:${this.#startLine}: the value is over ${MAX_JSON_LENGTH} characters long. Give an array of events, or one event a line.`,
    );
  }

  /** Whether a character belongs to the outer array, and not to an event. */
  #isBetween(character: string, isOutsideValue: boolean): boolean {
    const opens = character === '[' && !this.#isInArray && isOutsideValue;
    const closes = character === ']' && this.#isInArray;
    if (opens || closes) this.#isInArray = opens;
    return opens || closes || character === ',';
  }
}
