import type { PageData } from '../../report/page-data.js';
import { code, note, notice } from '../blocks.js';
import { h } from '../dom.js';
import { plural } from '../format.js';
import type { Scene } from '../scene.js';
import { titleOf } from '../segmentations.js';

export const WHILE_LOADING = 'The customers whom the load changes are labelled when it ends.';

export function needsList(waiting: PageData['waiting']): HTMLElement {
  const needs = waiting.map(({ model, shortfall }) =>
    h('li', {}, h('b', {}, titleOf(model)), ` needs ${shortfall}.`),
  );
  return h('ul', {}, needs);
}

/** Why there are no segments to show. */
export function waitingNotice({ data, live }: Scene): HTMLElement {
  const { customers, loading } = data.overview;
  if (!live) return notice('Too little data for segments', needsList(data.waiting));
  if (loading) {
    return notice(
      'Loading history',
      note(`Shoal knows ${plural(customers, 'customer')} so far. ${WHILE_LOADING}`),
    );
  }
  if (customers === 0) {
    return notice(
      'Waiting for the first event',
      note('Shoal knows no customer yet. Send it a file of sales:'),
      code(`shoal send --history sales.csv --url ${location.origin}`),
    );
  }
  return notice(
    'Warming up',
    note(
      `Shoal knows ${plural(customers, 'customer')}. Segments appear here by themselves, once there are enough who differ to learn from.`,
    ),
  );
}
