import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { addressOf } from './address.js';
import { Note, Notice, Verbatim } from './blocks.js';
import type { Segmentation } from './segmentations.js';

export interface Option {
  value: string;
  label: string;
}

interface SelectProps {
  id?: string;
  /** For a list that has no visible label. */
  label?: string;
  options: readonly Option[];
  value: string;
  onPick(value: string): void;
}

export const Select = ({ id, label, options, value, onPick }: SelectProps): VNode => (
  <select
    id={id}
    aria-label={label}
    onChange={({ currentTarget }) => onPick(options[currentTarget.selectedIndex].value)}
  >
    {options.map((each) => (
      <option key={each.value} selected={each.value === value}>
        {each.label}
      </option>
    ))}
  </select>
);

export const Picker = ({
  label,
  ...select
}: SelectProps & { id: string; label: string }): VNode => (
  <div class="picker">
    <label for={select.id}>{label}</label>
    <Select {...select} />
  </div>
);

/** What the reader has picked, by the id of the list. It outlasts the view. */
const picks = new Map<string, string>();

/** A drop-down list, and the option that is picked in it, which is undefined only if there are none. */
export function usePicker<Each extends Option>(
  { id, label, initial }: { id: string; label: string; initial?: string },
  options: readonly Each[],
): [control: VNode, picked: Each] {
  const [, redraw] = useState({});
  const find = (value?: string): Each | undefined => options.find((each) => each.value === value);
  const picked = find(picks.get(id)) ?? find(initial) ?? options[0];
  const onPick = (value: string): void => {
    picks.set(id, value);
    redraw({});
  };
  return [
    <Picker id={id} label={label} options={options} value={picked?.value} onPick={onPick} />,
    picked,
  ];
}

interface TabsProps {
  view: string;
  among: readonly Pick<Segmentation, 'name' | 'title'>[];
  current: string | undefined;
  label?: string;
}

/** Nothing, where the only choice is the current one. */
export function Tabs({ view, among, current, label = 'Segmentation' }: TabsProps): VNode | null {
  if (among.every(({ name }) => name === current)) return null;
  return (
    <nav class="tabs" aria-label={label}>
      {among.map(({ name, title }) => (
        <a
          key={name}
          id={`tab-${name}`}
          href={addressOf(view, name)}
          aria-current={name === current ? 'true' : undefined}
        >
          {title}
        </a>
      ))}
    </nav>
  );
}

/** The one that the address names or, if it names none, the first. */
export const namedIn = <Each extends { name: string }>(
  among: readonly Each[],
  subject: string | undefined,
): Each | undefined =>
  subject === undefined ? among[0] : among.find(({ name }) => name === subject);

export const NoSuch = ({ kind, name }: { kind: string; name: string | undefined }): VNode => (
  <Notice title={`No such ${kind}`}>
    <Note>
      There is no {kind} named <Verbatim>{name}</Verbatim>.
    </Note>
  </Notice>
);
