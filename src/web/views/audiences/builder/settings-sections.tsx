// The settings that are one number, date or choice each.
import type { VNode } from 'preact';
import { Card } from '../../../blocks.js';
import { Select } from '../../../controls.js';
import { Field } from '../../../field.js';
import { day, fromPercentage, plural, toPercentage } from '../../../format.js';
import { useScene } from '../../../scene.js';
import { titleOf } from '../../../segmentations.js';
import { SETTING_LABELS } from '../settings.js';
import { NumberField, type SectionProps } from './section.js';

type NumberSetting = 'measureDays' | 'cooldownDays' | 'priority' | 'recommend';

function numberField({ draft, mistakes, onChange }: SectionProps, setting: NumberSetting) {
  return {
    label: SETTING_LABELS[setting],
    mistake: mistakes[setting],
    value: draft[setting],
    onChange: (value: number) => onChange({ [setting]: value }),
  };
}

export function MeasurementSection(props: SectionProps): VNode {
  const { draft, mistakes, onChange } = props;
  const names = useScene()
    .segmentations.filter(({ members }) => members === 'customers')
    .map(({ name }) => name);
  const options = [...new Set([...names, draft.reportBy ?? []].flat())].map((value) => ({
    value,
    label: titleOf(value),
  }));
  return (
    <Card title="How is it measured?">
      <div class="fields">
        <NumberField
          label={SETTING_LABELS.holdout}
          unit="%"
          hint="They get nothing, to compare with. The nearer to half, the smaller the lift you can prove."
          mistake={mistakes.holdout}
          value={toPercentage(draft.holdout)}
          onChange={(value) => onChange({ holdout: fromPercentage(value) })}
        />
        <NumberField
          {...numberField(props, 'measureDays')}
          unit="days"
          hint="A customer’s spend counts for this long after they enter."
        />
        <Field
          label={SETTING_LABELS.reportBy}
          hint="Shows which offer suits which segment."
          mistake={mistakes.reportBy}
        >
          {({ id }) => (
            <Select
              id={id}
              options={[{ value: '', label: 'The first segmentation' }, ...options]}
              value={draft.reportBy ?? ''}
              onPick={(picked) => onChange({ reportBy: picked || undefined })}
            />
          )}
        </Field>
      </div>
    </Card>
  );
}

export function RulesSection(props: SectionProps): VNode {
  const { draft, mistakes, rules, onChange } = props;
  const { asOf } = useScene().data.overview;
  const dateField = (setting: 'starts' | 'ends', hint: string): VNode => (
    <Field label={SETTING_LABELS[setting]} hint={hint} mistake={mistakes[setting]}>
      {(control) => (
        <input
          {...control}
          type="date"
          max="9999-12-31"
          value={draft[setting] ?? ''}
          onChange={({ currentTarget }) =>
            onChange({ [setting]: currentTarget.value || undefined })
          }
        />
      )}
    </Field>
  );
  const ofPriority =
    rules.minDays > 0
      ? `Nobody enters two audiences within ${plural(rules.minDays, 'day')}. The higher priority goes first.`
      : 'A till shows the offer with the higher priority first.';
  return (
    <Card
      title="Dates and limits"
      caption={`All are optional. Shoal takes the date from the latest event that it has received${asOf ? `, which is dated ${day(asOf)}` : ''}.`}
    >
      <div class="fields">
        {dateField('starts', 'Nobody enters before it.')}
        {dateField('ends', 'After it, the members leave.')}
        <NumberField
          {...numberField(props, 'cooldownDays')}
          unit="days"
          hint="Nobody enters again for this long."
        />
        <NumberField {...numberField(props, 'priority')} hint={ofPriority} />
        <NumberField
          {...numberField(props, 'recommend')}
          hint="How many are sent to the destinations with each customer."
        />
      </div>
    </Card>
  );
}
