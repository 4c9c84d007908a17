import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Card, Note, Problem } from '../blocks.js';
import { count, percent, plural } from '../format.js';
import { ONCE, useAnswer } from '../live/use-answer.js';
import { useClient } from '../scene.js';

const TYPING_MS = 250;
const EXAMPLES = [
  'frequency >= 3 and overdue > 2',
  'predictedSpend > 50 and buyProbability < 0.5',
  'journeys("carts > 0 and not bought", 2) > 0',
];

/** In a folded block, YAML gives no character a meaning. */
const configOf = (when: string): string =>
  `audiences:\n  my-audience:\n    when: >-\n      ${when}\n    holdout: 0.1\n    cooldownDays: 30\n`;

function Matches({ when }: { when: string }): VNode {
  const client = useClient();
  const { value, problem } = useAnswer(when, () => client.preview(when), ONCE);
  if (!value) return problem ? <Problem>{problem}</Problem> : <Note>Counting…</Note>;
  const { customers, matches, isEstimate, notCompared } = value;
  return (
    <>
      <p>
        <b class="matches">{`${isEstimate ? '≈' : ''}${count(matches)}`}</b> of{' '}
        {plural(customers, 'customer')} ({percent(matches / (customers || 1))})
      </p>
      {notCompared && (
        <Problem>{`${plural(notCompared.count, 'value')} could not be compared, being text such as "${notCompared.example}".`}</Problem>
      )}
      <pre>{configOf(when)}</pre>
      <Note>
        Paste it into the config, and restart. Those who match already get no entry, unless you add{' '}
        <code>existing: enter</code>.
      </Note>
    </>
  );
}

/** Counts the customers that a condition matches, as it is typed. */
export function AudienceBox(): VNode {
  const [typed, setTyped] = useState('');
  const [when, setWhen] = useState('');
  const field = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const timer = setTimeout(() => setWhen(typed.trim()), TYPING_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const take = (example: string): void => {
    setTyped(example);
    field.current?.focus();
  };
  return (
    <Card title="Try an audience" caption="Who would match now. Nothing is changed or sent.">
      <input
        ref={field}
        id="when"
        aria-label="Condition"
        placeholder="A condition, such as recencyDays > 60"
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={typed}
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
      />
      <div class="answer" aria-live="polite">
        {when ? (
          <Matches when={when} />
        ) : (
          <div class="examples">
            {EXAMPLES.map((each) => (
              <button key={each} type="button" onClick={() => take(each)}>
                {each}
              </button>
            ))}
          </div>
        )}
      </div>
    </Card>
  );
}
