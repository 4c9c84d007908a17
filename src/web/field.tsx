import type { VNode } from 'preact';
import { useId } from 'preact/hooks';
import { type Parent, Problem } from './blocks.js';

/** The attributes that link a control to its label, its hint and its validation error. */
export interface Control {
  id: string;
  'aria-describedby': string;
  'aria-invalid': boolean;
}

export interface FieldText {
  label: string;
  hint?: string;
  mistake?: string;
}

interface FieldProps extends FieldText {
  children(control: Control): VNode;
}

/** A form control, with its label above it, and its validation error and hint below. */
export function Field({ label, hint, mistake, children }: FieldProps): VNode {
  const id = useId();
  const isWrong = mistake !== undefined;
  return (
    <div class="field" data-wrong={isWrong || undefined}>
      <label for={id}>{label}</label>
      {children({ id, 'aria-describedby': `${id}-help`, 'aria-invalid': isWrong })}
      <div id={`${id}-help`}>
        {isWrong && <p class="problem">{mistake}</p>}
        {hint && <small>{hint}</small>}
      </div>
    </div>
  );
}

export const ChoiceGroup = ({ label, mistake, children }: FieldText & Parent): VNode => (
  <fieldset class="field choices" data-wrong={mistake !== undefined || undefined}>
    <legend>{label}</legend>
    {children}
    {mistake && <Problem>{mistake}</Problem>}
  </fieldset>
);

interface ChoiceProps extends Omit<FieldText, 'mistake'> {
  type: 'radio' | 'checkbox';
  name?: string;
  /** A figure beside the label. */
  aside?: string;
  isChecked: boolean;
  onPick(): void;
}

export function ChoiceItem(props: ChoiceProps): VNode {
  const { type, name, label, hint, aside, isChecked, onPick } = props;
  return (
    <label class="choice">
      <input type={type} name={name} checked={isChecked} onChange={onPick} />
      <span>
        {label}
        <small>{hint}</small>
      </span>
      {aside && <b>{aside}</b>}
    </label>
  );
}
