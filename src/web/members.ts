// The customers of a segment or a move: from the service, or from the table inside a report.
import { csvParseRows } from 'd3-dsv';
import type { Members } from '../report/page-data.js';
import type { Scene } from './scene.js';
import type { Segmentation } from './segmentations.js';

/** Matches one CSV row. A quoted cell may contain line breaks. */
const CSV_ROW = /[^"\n]*(?:"[^"]*"[^"\n]*)*\n/g;

/** A segment. A null id means "in no segment". */
export interface Place {
  id: number | null;
  name: string;
}

export interface ListedCustomer {
  id: string;
  recencyDays: number | null;
  frequency: number;
  monetary: number;
}

export interface MemberList {
  csv(): Promise<Blob>;
  first(limit: number): Promise<{ customers: ListedCustomer[]; hasMore: boolean }>;
}

async function unpack(packed: string): Promise<Members> {
  const bytes = Uint8Array.from(atob(packed), (char) => char.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
  return new Response(stream).json();
}

function packedList(
  packed: string,
  isMember: (members: Members, row: number) => boolean,
): MemberList {
  const read = async (): Promise<string[]> => {
    const members = await unpack(packed);
    const [header, ...rows] = members.csv.match(CSV_ROW) ?? [''];
    return [header, ...rows.filter((_, row) => isMember(members, row))];
  };
  return {
    csv: async () => new Blob([(await read()).join('')], { type: 'text/csv' }),
    async first(limit) {
      const lines = await read();
      const [header, ...rows] = csvParseRows(lines.slice(0, limit + 1).join(''));
      const customers = rows.map((cells) => {
        const cell = (name: string): string => cells[header.indexOf(name)];
        return {
          id: cells[0],
          recencyDays: cell('recency_days') ? Number(cell('recency_days')) : null,
          frequency: Number(cell('frequency')),
          monetary: Number(cell('monetary')),
        };
      });
      return { customers, hasMore: lines.length > limit + 1 };
    },
  };
}

/**
 * The members of `to`. With `earlier`, only those who were in `earlier.from` that many days ago.
 * Undefined if a report was too large to embed its customers.
 */
export function membersOf(
  { data, live }: Scene,
  { name, detail }: Segmentation,
  to: Place,
  earlier?: { from: Place; days: number },
): MemberList | undefined {
  if (live && !earlier) return live.members(['segments', name, to.name]);
  if (live && earlier) {
    const ends = Object.entries({ from: earlier.from, to }).filter(([, { id }]) => id !== null);
    const query = Object.fromEntries(ends.map(([end, place]) => [end, place.name]));
    return live.members(['movement', name], { ...query, days: String(earlier.days) });
  }
  const packed = data.members[detail.subject];
  if (!packed) return undefined;
  return packedList(
    packed,
    (members, row) =>
      members.segments[name][row] === to.id &&
      (!earlier || members.earlier[name][earlier.days][row] === earlier.from.id),
  );
}
