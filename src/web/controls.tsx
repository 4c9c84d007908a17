import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { addressOf } from './address.js';
import { Note, Notice, type Parent, Verbatim } from './blocks.js';
import type { Control } from './field.js';
import { Icon } from './icons.js';
import type { Segmentation } from './segmentations.js';

export interface Option {
  value: string;
  label: string;
  /** The heading that it is listed under. */
  group?: string;
}

interface SelectProps {
  id?: string;
  /** For a list that has no visible label. */
  label?: string;
  options: readonly Option[];
  value: string;
  events?: { onPointerDown(): void; onKeyDown(event: KeyboardEvent): void; onBlur(): void };
  onPick(value: string): void;
}

export function Select({ id, label, options, value, events, onPick }: SelectProps): VNode {
  const groups = [...new Set(options.map(({ group }) => group))];
  const optionsIn = (group: string | undefined): VNode[] =>
    options
      .filter((each) => each.group === group)
      .map((each) => (
        <option key={each.value} selected={each.value === value}>
          {each.label}
        </option>
      ));
  const listed = groups.flatMap((group) => options.filter((each) => each.group === group));
  return (
    <select
      {...events}
      id={id}
      aria-label={label}
      onChange={({ currentTarget }) => onPick(listed[currentTarget.selectedIndex].value)}
    >
      {groups.map((group) =>
        group === undefined ? (
          optionsIn(group)
        ) : (
          <optgroup key={group} label={group}>
            {optionsIn(group)}
          </optgroup>
        ),
      )}
    </select>
  );
}

interface NumberProps extends Partial<Control> {
  /** For a box that has no visible label. */
  label?: string;
  /** NaN while the box is empty. */
  value: number;
  unit?: string;
  placeholder?: string;
  onChange(value: number): void;
}

export function NumberInput({ label, value, unit, onChange, ...rest }: NumberProps): VNode {
  const input = useRef<HTMLInputElement>(null);
  // Replace the text only when it parses to another number, so that "1." and "1.0" can be typed.
  useLayoutEffect(() => {
    const box = input.current as HTMLInputElement;
    if (!Object.is(box.valueAsNumber, value)) box.value = Number.isNaN(value) ? '' : String(value);
  }, [value]);
  return (
    <span class="number">
      <input
        {...rest}
        ref={input}
        type="number"
        step="any"
        aria-label={label}
        onInput={({ currentTarget }) => onChange(currentTarget.valueAsNumber)}
      />
      {unit && <span class="word">{unit}</span>}
    </span>
  );
}

/**
 * A button that adds an entry. Once the entry has been rendered above the button, focus moves into
 * it.
 */
export function AddButton({ onClick, children }: Parent & { onClick(): void }): VNode {
  const add = (button: HTMLElement): void => {
    onClick();
    const line = button.closest('.test') ?? button;
    queueMicrotask(() =>
      line.previousElementSibling?.querySelector<HTMLElement>('input, select')?.focus(),
    );
  };
  return (
    <button type="button" class="quiet add" onClick={({ currentTarget }) => add(currentTarget)}>
      <Icon name="add" />
      {children}
    </button>
  );
}

/**
 * A button that removes its entry. It disappears too, so focus moves to the list's last control.
 */
export function RemoveButton({ name, onClick }: { name: string; onClick(): void }): VNode {
  const remove = (button: HTMLElement): void => {
    const list = button.parentElement?.parentElement;
    [...(list?.querySelectorAll<HTMLElement>('button, input, select') ?? [])].at(-1)?.focus();
    onClick();
  };
  return (
    <button
      type="button"
      class="quiet square"
      aria-label={`Remove ${name}`}
      onClick={({ currentTarget }) => remove(currentTarget)}
    >
      <Icon name="remove" />
    </button>
  );
}

export const Picker = ({
  label,
  ...select
}: SelectProps & { id: string; label: string }): VNode => (
  <div class="picker">
    <label for={select.id}>{label}</label>
    <Select {...select} />
  </div>
);

/** The selected value of each list, by the list's id. It persists when the view changes. */
const picks = new Map<string, string>();

/**
 * Returns a drop-down list and its selected option, which is undefined only if there are no
 * options.
 */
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

/** Renders nothing if the only choice is the current one. */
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

/** The item that the address names, or the first if it names none. */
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
