// A draft's validation errors, by field. The service validates the values. The page checks only
// what the service cannot see: missing values, and choices that exist only in the builder.
import type { PageData } from '../../../../report/page-data.js';
import { capitalise, day } from '../../../format.js';
import { isComplete } from '../condition/rows.js';
import { SETTINGS } from '../settings.js';
import { type Draft, entryOf } from './draft.js';

/** Errors by field path. An offer is identified by its index, as in `offers.0.cost`. */
export type Mistakes = Partial<Record<string, string>>;

const FIELD = `(?:${['name', ...SETTINGS].join('|')})(?:\\.[^\\s:]*)?`;
const BETWEEN = new RegExp(`; (?=${FIELD}: )`);
const MISTAKE = new RegExp(`^(${FIELD}): (.*)$`, 's');

/**
 * Turns a service message, whose subject is the field, into a sentence. One that begins with a name
 * keeps its letter case.
 */
function sentenceOf(message: string): string {
  const text = /^(is|must|may|has|needs) /.test(message) ? `This ${message}` : message;
  return (/^(no|the) /.test(text) ? capitalise(text) : text).replace(/(?<![.?])$/, '.');
}

/** Reads the message of a 400, such as "holdout: must be …; offers.gift.cost: …". */
export function mistakesIn(message: string, { offers }: Pick<Draft, 'offers'>): Mistakes {
  const mistakes: Mistakes = {};
  for (const part of message.replace(/\?\.$/, '?').split(BETWEEN)) {
    const [, path, text] = MISTAKE.exec(part) ?? [];
    if (path === undefined) continue;
    const [field, offer, ofOffer = 'name'] = path.split('.');
    const place = field === 'offers' ? offers.findIndex(({ name }) => name === offer) : -1;
    mistakes[place < 0 ? field : `offers.${place}.${ofOffer}`] ??= sentenceOf(text);
  }
  return mistakes;
}

function offerMistakes({ offers }: Draft): [string, string | false][] {
  return offers.flatMap(({ name, data }, i): [string, string | false][] => {
    const fields = data.filter(([, value]) => value !== '').map(([field]) => field);
    return [
      [`offers.${i}.name`, name === '' && 'Give the offer a name.'],
      [
        `offers.${i}.name`,
        offers.slice(0, i).some((other) => other.name === name) && 'Another offer has this name.',
      ],
      [
        `offers.${i}.data`,
        (fields.includes('') || new Set(fields).size < fields.length) &&
          'Give each detail a name of its own.',
      ],
    ];
  });
}

export function mistakesOf(draft: Draft, { overview }: PageData, isNew: boolean): Mistakes {
  const { name, condition, holdout, measureDays, starts, ends } = draft;
  const { asOf, loading } = overview;
  const isOneOff = entryOf(draft) === 'now';
  const hasGap = condition.rows?.rows.every(isComplete) === false;
  const checks: [field: string, mistake: string | false | null | undefined][] = [
    ['name', name === '' && 'Give the audience a name.'],
    ['rows', hasGap && 'A condition has no value.'],
    ['when', !hasGap && condition.when.trim() === '' && 'Add at least one condition.'],
    ['holdout', !(holdout >= 0 && holdout < 1) && 'Enter a percentage from 0 to 99.'],
    ['measureDays', Number.isNaN(measureDays) && 'Enter a number of days.'],
    [
      'starts',
      isOneOff &&
        asOf &&
        starts &&
        starts > asOf &&
        'Nobody could enter now. Empty this date, or let those who match later enter too.',
    ],
    [
      'ends',
      isNew && asOf && ends && ends < asOf && `This is past: the data is as of ${day(asOf)}.`,
    ],
    ['existing', isOneOff && loading && 'History is still loading. Wait for it to end.'],
    ...offerMistakes(draft),
  ];
  return Object.fromEntries(
    checks.flatMap(([field, mistake]) => (mistake ? [[field, mistake]] : [])).reverse(),
  );
}
