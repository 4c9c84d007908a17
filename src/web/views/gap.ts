import type { GapSummary } from '../../engine/overview.js';
import { card, code, note } from '../blocks.js';
import { count, day } from '../format.js';

/** Shown above every view, since all figures are as of the day before the gap. */
export function gapCard({ from, to, buyers, usualBuyers }: GapSummary): HTMLElement {
  const days = from === to ? `On ${day(from)}` : `From ${day(from)} to ${day(to)}`;
  return card(
    {
      title: 'Sales are missing, so time is held',
      caption: `${days} there were ${count(buyers)} buyers, where about ${count(usualBuyers)} are usual. Until the sales arrive, nobody is taken to have gone quiet, no measurement ends and no model is learned.`,
    },
    note(
      'If the shop was closed, someone with full access runs ',
      code(`shoal closed --url ${location.origin}`),
    ),
  );
}
