import { createHash } from 'node:crypto';
import { UsageError } from '../base/errors.js';
import type { Member, MembersQuestion, Partitions } from './question.js';

/**
 * A page ends after this many searches even if it is not full, as happens for a very small segment.
 */
const SEARCHES = 16;

export interface MembersQuery
  extends Pick<MembersQuestion, 'subject' | 'segment' | 'audience' | 'move' | 'limit'> {
  /** The `next` of the previous page. */
  cursor?: string;
}

export interface MemberPage {
  members: Member[];
  /** Null after the last page. */
  next: string | null;
}

interface Place {
  partition: number;
  after?: string;
}

/** Adds a digest that ties the cursor to its query, so that it is rejected for any other list. */
function cursorOf(
  place: string,
  { subject, segment, audience, move }: MembersQuery,
  partitions: number,
): string {
  const list = JSON.stringify([
    place,
    subject,
    segment?.segmentation,
    segment?.name ?? audience,
    partitions,
    ...(move ? [move] : []),
  ]);
  return `${place}.${createHash('sha256').update(list).digest('base64url').slice(0, 8)}`;
}

function placeOf(query: MembersQuery, partitions: number): Place {
  if (query.cursor === undefined) return { partition: 0 };
  const [place] = query.cursor.split('.');
  if (query.cursor !== cursorOf(place, query, partitions)) {
    throw new UsageError('cursor must be the "next" of an earlier page of this list');
  }
  return JSON.parse(Buffer.from(place, 'base64url').toString());
}

/**
 * A cursor names a row, not an instance, so it stays valid across instances, rebalances and
 * restarts.
 */
export async function membersOf(partitions: Partitions, query: MembersQuery): Promise<MemberPage> {
  const { subject, segment, audience, move, limit } = query;
  const members: Member[] = [];
  let place = placeOf(query, partitions.count);
  for (let searches = 0; members.length < limit && searches < SEARCHES; ) {
    const { partition, after } = place;
    const page = { after, limit: limit - members.length };
    const found = await partitions.ask(partition, {
      about: 'members',
      subject,
      segment,
      audience,
      move,
      ...page,
    });
    members.push(...found.members);
    if (found.next !== null) {
      place = { partition, after: found.next };
      searches++;
    } else if (partition + 1 < partitions.count) {
      place = { partition: partition + 1 };
    } else {
      return { members, next: null };
    }
  }
  const encoded = Buffer.from(JSON.stringify(place)).toString('base64url');
  return { members, next: cursorOf(encoded, query, partitions.count) };
}
