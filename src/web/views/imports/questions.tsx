// The file reader's open questions, as drop-down lists that default to the likeliest answer.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Corrections, FilePreview } from '../../../report/page-messages.js';
import { type Option, Picker } from '../../controls.js';
import { ROLE_NAMES } from './column-table.js';

const optionsOf = (labels: Record<string, string>): Option[] =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

const SETTINGS = {
  dateOrder: {
    label: 'Dates',
    options: optionsOf({ dmy: 'Day first', mdy: 'Month first', ymd: 'Year first' }),
  },
  decimal: {
    label: 'Decimal mark',
    options: optionsOf({ point: 'Point, as in 1,234.50', comma: 'Comma, as in 1.234,50' }),
  },
  roundedIds: {
    label: 'Rounded ids',
    options: optionsOf({ drop: 'Read as empty', keep: 'Read as written' }),
  },
};

const MEANINGS = {
  statuses: optionsOf({
    placed: 'Counts as a sale',
    cancelled: 'Cancelled or unpaid',
    refunded: 'Refunded',
  }),
  types: optionsOf({
    purchase: 'Purchase',
    refund: 'Refund',
    view: 'View',
    favorite: 'Favorite',
    cart: 'Added to cart',
    skip: 'Skip these rows',
  }),
};

/** Removes the advice on CLI flags from a file reader's message. The page offers lists instead. */
export const withoutFlags = (message: string): string =>
  message
    .split(/(?<=\.) (?=[A-Z-])/)
    .filter((sentence, i) => i === 0 || !/(^|\s)--[a-z]/.test(sentence))
    .join(' ');

function merged(a: Corrections, b: Corrections): Corrections {
  const groups = (['columns', 'statuses', 'types'] as const).filter((name) => b[name]);
  return {
    ...a,
    ...b,
    ...Object.fromEntries(groups.map((name) => [name, { ...a[name], ...b[name] }])),
  };
}

interface AnswerProps {
  id: string;
  likeliest: Corrections;
  answers: Corrections;
  headers: string[];
  onAnswer(answer: Corrections): void;
}

/** A list for each part of one question's answer. */
function AnswerLists({ id, likeliest, answers, headers, onAnswer }: AnswerProps): VNode {
  const columns = [
    { value: 'none', label: 'No column' },
    ...headers.map((header, i) => ({ value: String(i + 1), label: header || `Column ${i + 1}` })),
  ];
  const currencies = optionsOf({
    [likeliest.currency ?? '']: `Only the rows in ${likeliest.currency}`,
    any: 'Add up all amounts as they are',
  });
  const settings = { ...SETTINGS, currency: { label: 'Currency', options: currencies } };
  const lists = [
    ...(Object.keys(settings) as (keyof typeof settings)[])
      .filter((name) => likeliest[name])
      .map((name) => ({
        ...settings[name],
        value: answers[name] ?? '',
        onPick: (value: string) => onAnswer({ [name]: value }),
      })),
    ...(['statuses', 'types'] as const).flatMap((name) =>
      Object.keys(likeliest[name] ?? {}).map((word) => ({
        label: `“${word}”`,
        options: MEANINGS[name],
        value: answers[name]?.[word] ?? '',
        onPick: (value: string) => onAnswer({ [name]: { [word]: value } }),
      })),
    ),
    ...(Object.keys(likeliest.columns ?? {}) as (keyof typeof ROLE_NAMES)[]).map((role) => {
      const choice = answers.columns?.[role];
      return {
        label: ROLE_NAMES[role],
        options: columns,
        value: String(
          typeof choice === 'string' && choice !== 'none' ? headers.indexOf(choice) + 1 : choice,
        ),
        onPick: (value: string) => onAnswer({ columns: { [role]: Number(value) || value } }),
      };
    }),
  ];
  return (
    <div class="controls">
      {lists.map((list, i) => (
        <Picker key={list.label} id={`${id}-${i}`} {...list} />
      ))}
    </div>
  );
}

interface Props {
  preview: FilePreview;
  corrections: Corrections;
  onCorrect(corrections: Corrections): void;
}

export function Questions({
  preview: { questions, tables },
  corrections,
  onCorrect,
}: Props): VNode {
  const [picked, setPicked] = useState<Corrections>({});
  const likeliest = questions.map(({ answer }) => answer).reduce(merged, {});
  const answers = merged(likeliest, picked);
  return (
    <div class="questions">
      <h3>
        {questions.length > 1
          ? 'Shoal has questions about this file'
          : 'Shoal has a question about this file'}
      </h3>
      {questions.map(({ message, answer }, i) => (
        <div key={message}>
          <p>{withoutFlags(message)}</p>
          <AnswerLists
            id={`answer-${i}`}
            likeliest={answer}
            answers={answers}
            headers={tables.at(-1)?.headers ?? []}
            onAnswer={(more) => setPicked(merged(picked, more))}
          />
        </div>
      ))}
      {Object.keys(likeliest).length > 0 ? (
        <button
          type="button"
          class="primary"
          onClick={() => onCorrect(merged(corrections, answers))}
        >
          Read it this way
        </button>
      ) : (
        <p>Pick what the columns are in the lists below.</p>
      )}
    </div>
  );
}
