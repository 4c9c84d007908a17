// What the sections of the builder's form share.
import type { VNode } from 'preact';
import type { CampaignRules } from '../../../../report/page-messages.js';
import { NumberInput } from '../../../controls.js';
import { Field, type FieldText } from '../../../field.js';
import type { Draft } from './draft.js';
import type { Mistakes } from './mistakes.js';

export interface SectionProps {
  draft: Draft;
  mistakes: Mistakes;
  rules: CampaignRules;
  onChange(change: Partial<Draft>): void;
}

interface InputProps<Value> extends FieldText {
  value: Value;
  placeholder?: string;
  onChange(value: Value): void;
}

export const NumberField = ({
  label,
  hint,
  mistake,
  ...input
}: InputProps<number> & { unit?: string }): VNode => (
  <Field label={label} hint={hint} mistake={mistake}>
    {(control) => <NumberInput {...control} {...input} />}
  </Field>
);

/** A space, or any other character that a name cannot have, is replaced with a hyphen. */
export const NameField = ({ value, placeholder, onChange, ...text }: InputProps<string>): VNode => (
  <Field {...text}>
    {(control) => (
      <input
        {...control}
        maxLength={64}
        autocomplete="off"
        autocapitalize="off"
        placeholder={placeholder}
        value={value}
        onInput={({ currentTarget }) => onChange(currentTarget.value.replace(/[^\w-]/g, '-'))}
      />
    )}
  </Field>
);
