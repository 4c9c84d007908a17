import { count } from '../base/count-text.js';
import type { ProposalSummary } from '../engine/overview.js';
import { formatTable } from './table.js';

/** A row for each proposed segment, with where its members would come from. */
export function formatInflows({ segments }: ProposalSummary): string {
  const sources = segments.map(({ from }) =>
    Object.entries(from)
      .map(([name, members]) => `${count(members)} ${name}`)
      .join(', '),
  );
  const rows = segments.map(({ name, size }) => [name, count(size)]);
  return formatTable([['segment', 'size'], ...rows], ['from', ...sources]);
}
