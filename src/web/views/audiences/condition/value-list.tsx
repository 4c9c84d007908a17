import type { VNode } from 'preact';
import { useId, useRef, useState } from 'preact/hooks';
import type { AttributeValue } from '../../../../events/event.js';
import { Verbatim } from '../../../blocks.js';
import { RemoveButton, Select } from '../../../controls.js';
import type { Choice } from './topics.js';

/** Up to this many choices are a drop-down list. More are searched by typing. */
const MAX_LISTED = 30;

interface AddProps {
  choices: readonly Choice[];
  prompt: string;
  onAdd(value: AttributeValue): void;
}

function ChoiceList({ choices, prompt, onAdd }: AddProps): VNode {
  const [picked, setPicked] = useState('');
  // Arrow keys change a closed list's value at once, so a keyboard choice is added only on Enter or
  // blur.
  const isBrowsing = useRef(false);
  const add = (json: string): void => {
    setPicked('');
    if (json !== '') onAdd(JSON.parse(json));
  };
  return (
    <Select
      label="Value"
      options={[
        { value: '', label: prompt },
        ...choices.map(({ value, label }) => ({ value: JSON.stringify(value), label })),
      ]}
      value={picked}
      onPick={(json) => (isBrowsing.current ? setPicked(json) : add(json))}
      events={{
        onPointerDown: () => {
          isBrowsing.current = false;
        },
        onKeyDown: (event) => {
          isBrowsing.current = event.key !== 'Enter';
          if (event.key !== 'Enter' || picked === '') return;
          event.preventDefault();
          add(picked);
        },
        onBlur: () => add(picked),
      }}
    />
  );
}

function ChoiceSearch({ choices, prompt, onAdd }: AddProps): VNode {
  const list = useId();
  const add = (input: HTMLInputElement): void => {
    const text = input.value;
    input.value = '';
    const known =
      choices.find(({ value, label }) => label === text || String(value) === text) ??
      choices.find(({ value }) => String(value).toLowerCase() === text.trim().toLowerCase());
    if (text.trim() !== '') onAdd(known?.value ?? text.trim());
  };
  return (
    <>
      <input
        aria-label="Value"
        list={list}
        placeholder={prompt}
        autocomplete="off"
        onChange={({ currentTarget }) => add(currentTarget)}
        onKeyDown={(event) => {
          if (event.key !== 'Enter') return;
          event.preventDefault();
          add(event.currentTarget);
        }}
      />
      <datalist id={list}>
        {choices.map(({ label }) => (
          <option key={label} value={label} />
        ))}
      </datalist>
    </>
  );
}

interface ValueListProps {
  values: readonly AttributeValue[];
  choices: readonly Choice[];
  onChange(values: AttributeValue[]): void;
}

/** One or more values, each of which can be removed, and a control that adds another. */
export function ValueList({ values, choices, onChange }: ValueListProps): VNode {
  const isListed = choices.length > 0 && choices.length <= MAX_LISTED;
  const Add = isListed ? ChoiceList : ChoiceSearch;
  const prompt = isListed ? 'Choose…' : 'Type or search…';
  return (
    <span class="values">
      {values.map((value) => {
        const label = choices.find((each) => each.value === value)?.label ?? String(value);
        return (
          <span key={value} class="tag">
            <Verbatim>{label}</Verbatim>
            <RemoveButton
              name={label}
              onClick={() => onChange(values.filter((each) => each !== value))}
            />
          </span>
        );
      })}
      <Add
        choices={choices.filter(({ value }) => !values.includes(value))}
        prompt={values.length > 0 ? 'or…' : prompt}
        onAdd={(value) => values.includes(value) || onChange([...values, value])}
      />
    </span>
  );
}
