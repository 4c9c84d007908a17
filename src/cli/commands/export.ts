import { pipeline } from 'node:stream/promises';
import { Fault, UsageError } from '../../base/errors.js';
import { printable, quote } from '../../events/refusal.js';
import type { ShoalClient } from '../../http/client.js';
import type { MembersQuery } from '../../runtime/members.js';
import { clientOf } from '../destination.js';
import { writeWhole } from '../write-whole.js';

interface ExportFlags {
  url: string;
  segmentation?: string;
  segment?: string;
  audience?: string;
  format: 'csv' | 'jsonl';
  out?: string;
}

type Pieces = AsyncIterable<Buffer | string>;

async function segmentOf(
  { segmentation, segment: name }: ExportFlags,
  client: ShoalClient,
): Promise<MembersQuery['segment']> {
  if (name === undefined) {
    if (segmentation === undefined) return undefined;
    throw new UsageError('--segmentation needs --segment. Without either, everyone is exported.');
  }
  if (segmentation !== undefined) return { segmentation, name };
  const all = Object.entries((await client.overview()).segmentations).flatMap(
    ([each, { segments }]) =>
      segments.map((segment) => ({ segmentation: each, name: segment.name })),
  );
  const matches = all.filter((each) => each.name === name);
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) {
    const owners = matches.map((each) => each.segmentation).join(' and ');
    throw new UsageError(`${quote(name)} is a segment of ${owners}. Choose with --segmentation.`);
  }
  const names = printable(all.map((each) => each.name).join(', ')) || 'none yet';
  throw new Fault(`There is no segment ${quote(name)}; there are: ${names}.`);
}

async function* asJsonLines(pages: AsyncIterable<object[]>): Pieces {
  for await (const members of pages) {
    yield members.map((member) => `${printable(JSON.stringify(member))}\n`).join('');
  }
}

export async function exportMembers(flags: ExportFlags): Promise<void> {
  const client = clientOf(flags.url);
  const list = { segment: await segmentOf(flags, client), audience: flags.audience };
  const pieces =
    flags.format === 'csv' ? client.membersAsCsv(list) : asJsonLines(client.members(list));
  if (flags.out === undefined) await pipeline(pieces, process.stdout, { end: false });
  else await writeWhole(pieces, flags.out, { advice: 'Check --out.' });
}
