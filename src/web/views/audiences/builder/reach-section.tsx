// Where the offer is sent, and whether customers who already match get it.
import type { VNode } from 'preact';
import type { Preview } from '../../../../audiences/preview.js';
import { audienceOfWebhook } from '../../../../models/definitions/destination.js';
import { Card, Note, Problem } from '../../../blocks.js';
import { ChoiceGroup, ChoiceItem } from '../../../field.js';
import { ONCE, useAnswer } from '../../../live/use-answer.js';
import { useClient } from '../../../scene.js';
import { type Entry, entryOf } from './draft.js';
import { countIn } from './preview-card.js';
import type { SectionProps } from './section.js';

const ENTRIES: [entry: Entry, label: string, hint: string][] = [
  [
    'now',
    'Only those who match now',
    'For a list that you download and mail once. The audience is paused as soon as they have entered.',
  ],
  [
    'both',
    'Those who match now, and those who come to match later',
    'For a campaign that keeps running.',
  ],
  [
    'later',
    'Only those who come to match later',
    'Those who match now are skipped. You can include them afterwards.',
  ],
];

function Destinations({ draft: { sendTo }, mistakes, onChange }: SectionProps): VNode {
  const client = useClient();
  const { value, problem } = useAnswer('destinations', () => client.destinations(), ONCE);
  // Leave out destinations that are no longer in the config, and audiences' own webhooks.
  const presets = new Map(
    Object.entries(value?.destinations ?? {}).flatMap(([name, { preset }]) =>
      preset === null || audienceOfWebhook(name) ? [] : [[name, preset] as const],
    ),
  );
  const names = [...new Set([...presets.keys(), ...sendTo])];
  const toggle = (name: string): void =>
    onChange({
      sendTo: sendTo.includes(name) ? sendTo.filter((each) => each !== name) : [...sendTo, name],
    });
  return (
    <ChoiceGroup label="Send to" mistake={mistakes.sendTo}>
      {names.map((name) => (
        <ChoiceItem
          key={name}
          type="checkbox"
          label={name}
          hint={presets.get(name)}
          isChecked={sendTo.includes(name)}
          onPick={() => toggle(name)}
        />
      ))}
      {problem && <Problem>The destinations could not be read. {problem}</Problem>}
      {value && (
        <Note>
          {names.length > 0
            ? 'With or without a destination, you can download the list.'
            : 'This service has no destinations, so you download the list and send the offer yourself.'}
        </Note>
      )}
    </ChoiceGroup>
  );
}

export function ReachSection(props: SectionProps & { preview: Preview | undefined }): VNode {
  const { draft, mistakes, preview, onChange } = props;
  const numberBeside = (entry: Entry): string | undefined =>
    preview &&
    (entry === 'later'
      ? `${countIn(preview, preview.told + preview.heldOut)} skipped`
      : `${countIn(preview, preview.told)} get it now`);
  return (
    <Card title="How does it reach them?">
      <div class="stack">
        <Destinations {...props} />
        {draft.paused ? (
          <Note>The audience is paused, so nobody enters until you resume it.</Note>
        ) : (
          <ChoiceGroup label="Who enters" mistake={mistakes.existing}>
            {ENTRIES.map(([entry, label, hint]) => (
              <ChoiceItem
                key={entry}
                type="radio"
                name="entry"
                label={label}
                hint={hint}
                aside={numberBeside(entry)}
                isChecked={entryOf(draft) === entry}
                onPick={() => onChange({ entry })}
              />
            ))}
          </ChoiceGroup>
        )}
      </div>
    </Card>
  );
}
