import { h } from './dom.js';
import { addressOf, type Scene } from './scene.js';
import type { Segmentation } from './segmentations.js';

export interface Option {
  value: string;
  label: string;
}

/** A drop-down list, and the option that is picked in it. There must be an option. */
export function picker<Each extends Option>(
  { choices, redraw }: Scene,
  { id, label, initial }: { id: string; label: string; initial?: string },
  options: readonly Each[],
): [control: HTMLElement, picked: Each] {
  const find = (value?: string): Each | undefined => options.find((each) => each.value === value);
  const picked = find(choices.get(id)) ?? find(initial) ?? options[0];
  const change = (): void => {
    choices.set(id, options[select.selectedIndex].value);
    redraw();
  };
  const select = h(
    'select',
    { id, change },
    options.map((each) => h('option', { selected: each === picked }, each.label)),
  );
  return [h('div', { class: 'picker' }, h('label', { for: id }, label), select), picked];
}

/** Tabs for some segmentations, and the one in hand, which follows the reader between views. */
export function segmentationTabs(
  { subject, choices }: Scene,
  view: string,
  among: readonly Segmentation[],
): [tabs: HTMLElement | undefined, current: Segmentation] {
  const find = (name?: string): Segmentation | undefined =>
    among.find((each) => each.name === name);
  const named = find(subject);
  if (named) choices.set('segmentation', named.name);
  const current = find(choices.get('segmentation')) ?? among[0];
  return [tabsOf(view, among, current.name), current];
}

/** Nothing, where there is only one to choose from. */
export function tabsOf(
  view: string,
  among: readonly Pick<Segmentation, 'name' | 'title'>[],
  current: string,
  label = 'Segmentation',
): HTMLElement | undefined {
  const tabs = among.map(({ name, title }) => {
    const isCurrent = name === current && 'true';
    const href = addressOf(view, name);
    return h('a', { id: `tab-${name}`, href, 'aria-current': isCurrent }, title);
  });
  return among.length > 1 ? h('nav', { class: 'tabs', 'aria-label': label }, tabs) : undefined;
}
