import type { ReplayData } from '../../report/replay/replay-data.js';
import { notice } from '../blocks.js';
import { tabsOf } from '../controls.js';
import { type Content, h, refill } from '../dom.js';
import { day, plural } from '../format.js';
import { themeButton } from '../header-controls.js';
import { icon } from '../icons.js';
import { parseAddress } from '../scene.js';
import { titleOf } from '../segmentations.js';
import { needsList } from '../views/waiting.js';
import { replayView } from './replay-view.js';
import { replayedAudienceView } from './replayed-audience.js';

function contentOf({ days, segmentations, audiences, waiting }: ReplayData): Content {
  const missing = waiting.length > 0 && notice('Too little data', needsList(waiting));
  const tabs = [
    ...Object.entries(segmentations).map(([name, each]) => ({
      name,
      title: titleOf(name),
      draw: () => replayView(days, each),
    })),
    // No segmentation's name has a colon.
    ...Object.entries(audiences).map(([name, each]) => ({
      name: `audience:${name}`,
      title: `Audience ${name}`,
      draw: () => replayedAudienceView(days, each),
    })),
  ];
  if (tabs.length === 0) return missing;
  const { subject } = parseAddress(location.hash);
  const current = tabs.find(({ name }) => name === subject) ?? tabs[0];
  const heading = tabsOf('replay', tabs, current.name) ?? h('h2', { class: 'part' }, current.title);
  return [heading, current.draw(), missing];
}

/** The whole page of `shoal replay`. */
export function showReplay(data: ReplayData): void {
  const { files, days } = data;
  const source = [
    `${day(days[0])} to ${day(days[days.length - 1])}`,
    files.length > 3 ? plural(files.length, 'file') : files.join(', '),
  ];
  const view = h('div', { class: 'stack', id: 'view' });
  const heading = h(
    'div',
    {},
    h('h1', {}, 'Replay'),
    h('p', { class: 'source' }, source.join(' · ')),
  );
  document.title = 'Replay · Shoal';
  document.body.append(
    h('aside', {}, h('div', {}, h('div', { class: 'brand' }, icon('segments'), 'Shoal'))),
    h('main', {}, h('header', {}, heading, h('div', { class: 'tools' }, themeButton())), view),
  );
  const draw = (): void => refill(view, contentOf(data));
  addEventListener('hashchange', draw);
  draw();
}
