import type { Preview } from '../../audiences/summary.js';
import { card, code, note } from '../blocks.js';
import { type Content, h, refill } from '../dom.js';
import { count, percent, plural } from '../format.js';
import type { Client } from '../live/client.js';

const TYPING_MS = 250;
const EXAMPLES = [
  'frequency >= 3 and overdue > 2',
  'predictedSpend > 50 and buyProbability < 0.5',
  'journeys("carts > 0 and not bought", 2) > 0',
];

/** In a folded block, YAML gives no character a meaning. */
const configOf = (when: string): string =>
  `audiences:\n  my-audience:\n    when: >-\n      ${when}\n    holdout: 0.1\n    cooldownDays: 30\n`;

function answerOf(when: string, { customers, matches, isEstimate, notCompared }: Preview): Content {
  const share = percent(matches / (customers || 1));
  return [
    h(
      'p',
      {},
      h('b', { class: 'matches' }, `${isEstimate ? '≈' : ''}${count(matches)}`),
      ` of ${plural(customers, 'customer')} (${share})`,
    ),
    notCompared &&
      h(
        'p',
        { class: 'problem' },
        `${plural(notCompared.count, 'value')} could not be compared, being text such as "${notCompared.example}".`,
      ),
    h('pre', { tabindex: '0', id: 'audience-config' }, configOf(when)),
    note(
      'Paste it into the config, and restart. Those who match already get no entry, unless you add ',
      code('existing: enter'),
      '.',
    ),
  ];
}

/** Counts the customers that a condition matches, as it is typed. */
export function audienceBox(client: Client): HTMLElement {
  const answer = h('div', { class: 'answer', 'aria-live': 'polite' });
  const typed = (): string => field.value.trim();
  const ask = async (): Promise<void> => {
    const when = typed();
    if (when === '') return refill(answer, examples);
    const content = await client.preview(when).then(
      (preview) => answerOf(when, preview),
      (error: Error) => h('p', { class: 'problem' }, error.message),
    );
    // Answers may overtake each other.
    if (when === typed()) refill(answer, content);
  };
  let timer: ReturnType<typeof setTimeout>;
  const input = (): void => {
    clearTimeout(timer);
    timer = setTimeout(ask, TYPING_MS);
  };
  const field = h('input', {
    id: 'when',
    'aria-label': 'Condition',
    placeholder: 'A condition, such as recencyDays > 60',
    autocomplete: 'off',
    autocapitalize: 'off',
    spellcheck: 'false',
    input,
  });
  const example = (when: string): HTMLElement => {
    const click = (): void => {
      field.value = when;
      field.focus();
      input();
    };
    return h('button', { click }, when);
  };
  const examples = h('div', { class: 'examples' }, EXAMPLES.map(example));
  refill(answer, examples);
  return card(
    { title: 'Try an audience', caption: 'Who would match now. Nothing is changed or sent.' },
    field,
    answer,
  );
}
