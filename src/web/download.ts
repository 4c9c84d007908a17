import type { Members } from '../report/page-data.js';
import { h } from './dom.js';
import { icon } from './icons.js';
import type { Scene } from './scene.js';
import type { Segment, Segmentation } from './segmentations.js';

/** A quoted cell may hold line ends. */
const CSV_ROW = /[^"\n]*(?:"[^"]*"[^"\n]*)*\n/g;

async function unpack(packed: string): Promise<Members> {
  const bytes = Uint8Array.from(atob(packed), (char) => char.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
  return new Response(stream).json();
}

async function membersIn(packed: string, segmentation: string, id: number): Promise<Blob> {
  const { csv, segments } = await unpack(packed);
  const [header, ...rows] = csv.match(CSV_ROW) ?? [''];
  const members = rows.filter((_, i) => segments[segmentation][i] === id);
  return new Blob([header, members.join('')], { type: 'text/csv' });
}

function save(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob);
  h('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

interface Listed {
  id: string;
  name: string;
  file: string;
  size: number;
}

export function csvButton({ id, name, file, size }: Listed, read: () => Promise<Blob>) {
  const click = async (): Promise<void> => {
    if (button.ariaBusy === 'true') return;
    button.ariaBusy = 'true';
    try {
      save(await read(), `${file.replace(/[^\p{L}\p{N}_]+/gu, '-')}.csv`);
    } catch (error) {
      alert(`The members could not be downloaded. ${error instanceof Error ? error.message : ''}`);
    } finally {
      button.ariaBusy = 'false';
    }
  };
  const button = h(
    'button',
    { id: `download-${id}`, disabled: size === 0, 'aria-label': `Download ${name} as CSV`, click },
    icon('download'),
    'CSV',
  );
  return button;
}

/** Undefined where a report has no room for the members. */
export function downloadButton(
  { data, live }: Scene,
  { name, detail }: Segmentation,
  segment: Segment,
): HTMLElement | undefined {
  const packed = data.members[detail.subject];
  const read = live
    ? () => live.client.members('segments', name, segment.name)
    : packed && (() => membersIn(packed, name, segment.id));
  if (!read) return undefined;
  return csvButton({ ...segment, id: String(segment.id), file: `${name}-${segment.name}` }, read);
}
