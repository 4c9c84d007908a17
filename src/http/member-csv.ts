import { setTimeout as sleep } from 'node:timers/promises';
import { Unavailable } from '../base/errors.js';
import { csvText } from '../report/results/csv-writer.js';
import type { Columns } from '../report/results/record-columns.js';
import type { MemberPage, MembersQuery } from '../runtime/members.js';
import type { Member } from '../runtime/question.js';
import type { Service } from '../runtime/service.js';

/** Passing a page between threads and formatting it blocks each thread for about a millisecond. */
export const CSV_PAGE = 128;
/** Long enough for a dead instance's partitions to move, at the default session timeout. */
const RETRY_FOR_MS = 45_000;

/**
 * Yields all pages. A download that has begun can no longer return 503, so it retries through a
 * rebalance.
 */
export async function* pagesFrom(
  first: MemberPage,
  query: MembersQuery,
  service: Pick<Service, 'members'>,
  signal: AbortSignal,
): AsyncIterable<MemberPage> {
  yield first;
  for (let cursor = first.next, deadline = Date.now() + RETRY_FOR_MS; cursor !== null; ) {
    signal.throwIfAborted();
    try {
      const page = await service.members({ ...query, cursor });
      yield page;
      cursor = page.next;
      deadline = Date.now() + RETRY_FOR_MS;
    } catch (error) {
      if (!(error instanceof Unavailable) || Date.now() > deadline) throw error;
      await sleep(500, undefined, { signal });
    }
  }
}

export async function* csvOf(
  { header, cellsOf }: Columns<Member>,
  pages: AsyncIterable<MemberPage> | MemberPage[],
): AsyncIterable<string> {
  yield csvText([header]);
  for await (const { members } of pages) {
    yield csvText(members.map((each) => cellsOf(each, (name) => each.segments[name]?.name)));
  }
}

/**
 * A Content-Disposition header. Segment names come from users and their data, so the name is
 * escaped to prevent header injection and path traversal.
 */
export function attachment(name: string): string {
  const safe = name.toWellFormed().replace(/[\p{C}/\\]/gu, '_');
  const encoded = encodeURIComponent(safe).replace(
    /['()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return `attachment; filename="${safe.replace(/[^\w.-]+/g, '_')}"; filename*=UTF-8''${encoded}`;
}
