// Writes rows as the text of a condition. Names and values are quoted, so user input cannot become
// code.
import type { AttributeValue } from '../../../../events/event.js';
import { ABANDONED, isComplete, type Row, type Rows, type Subject } from './rows.js';
import { LINE_LABELS, OWN_TOPICS } from './variables.js';

const quoted = (text: string, mark: '"' | "'"): string =>
  mark + text.replaceAll('\\', '\\\\').replaceAll(mark, `\\${mark}`) + mark;

/** The grammar has no exponents. */
const { format: numberText } = new Intl.NumberFormat('en', {
  useGrouping: false,
  maximumSignificantDigits: 17,
});

function valueText(value: AttributeValue): string {
  if (typeof value === 'string') return quoted(value, '"');
  return typeof value === 'number' ? numberText(value) : String(value);
}

/** Unquoted, an attribute such as `item` would be refused as a misspelling of the variable `items`. */
const nameText = (name: string): string =>
  OWN_TOPICS.has(name) || LINE_LABELS.has(name) ? name : quoted(name, "'");

function subjectText(subject: Subject): string {
  switch (subject.kind) {
    case 'variable':
      return nameText(subject.name);
    case 'segment':
      return `segment(${valueText(subject.name)})`;
    case 'journeys':
      return `journeys(${valueText(ABANDONED[subject.name])}, ${numberText(subject.hours)})`;
    case 'product': {
      const days = subject.days === undefined ? '' : `, ${numberText(subject.days)}`;
      return `${subject.name}(${writeRows({ join: 'and', rows: subject.line })}${days})`;
    }
  }
}

function rowText({ subject, operator, values }: Row): string {
  const left = subjectText(subject);
  if (operator === 'has') return `has(${left})`;
  if (operator === 'lacks') return `not has(${left})`;
  const right = values.map(valueText).join(', ');
  if (values.length === 1) return `${left} ${operator} ${right}`;
  return `${left} ${operator === '==' ? 'in' : 'not in'} (${right})`;
}

/** Rows that are not complete are left out. */
export const writeRows = ({ join, rows }: Rows): string =>
  rows.filter(isComplete).map(rowText).join(` ${join} `);
