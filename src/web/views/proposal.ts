import type { ProposalSummary } from '../../engine/overview.js';
import { card, code, note, table } from '../blocks.js';
import { type Content, h } from '../dom.js';
import { count } from '../format.js';
import type { Segmentation } from '../segmentations.js';

/** A row for each proposed segment, with where its members would come from. */
export function inflowTable(label: string, { segments }: ProposalSummary): HTMLElement {
  const rows = segments.map(({ name, size, from }) => [
    name,
    Object.entries(from).map(([source, members]) =>
      h('span', { class: 'tag' }, `${count(members)} ${source}`),
    ),
    count(size),
  ]);
  return table(label, ['Segment', 'From', 'Size'], rows, 'moves');
}

export function proposalCard({ name, title, members, summary }: Segmentation): Content {
  const { proposal } = summary;
  if (!proposal) return undefined;
  return card(
    {
      title: `Proposal for ${title}`,
      caption: `${proposal.reason} About ${count(proposal.moved)} ${members} would get another label.`,
    },
    inflowTable(`Who would go where in ${title}`, proposal),
    note(
      'To adopt it, someone with full access runs ',
      code(`shoal adopt ${name} --url ${location.origin}`),
    ),
  );
}
