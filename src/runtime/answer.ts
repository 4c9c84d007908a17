import { setImmediate as breathe } from 'node:timers/promises';
import { isListed } from '../audiences/membership.js';
import { Unavailable } from '../base/errors.js';
import { wallNow } from '../base/wall-clock.js';
import { type Customer, type CustomerRow, detach } from '../customers/customer.js';
import type { Journey } from '../customers/journeys/journey.js';
import { type Label, labelIn } from '../customers/label.js';
import { hexOf } from '../customers/row-key.js';
import { dataOf, profileOf } from '../engine/customer-data.js';
import { earlierSegmentsOf } from '../engine/earlier-segment.js';
import { journeyRecordOf } from '../engine/journey-record.js';
import { MismatchCounter } from '../engine/mismatch-counter.js';
import type { Partition } from '../engine/partition.js';
import { dayFor, subjectOf } from '../engine/records.js';
import { salesPageOf } from '../engine/sales-list.js';
import { LIMITS } from '../events/limits.js';
import { Condition } from '../models/definitions/audience.js';
import { HASHES } from '../store/row-store.js';
import { searchIds } from './id-search.js';
import type { PartitionAudiences } from './partition-audiences.js';
import type {
  Answer,
  Head,
  Member,
  MembersQuestion,
  PersonQuestion,
  StoreQuestion,
} from './question.js';

/** Bounds how long one read holds the thread. */
const SLICE_CUSTOMERS = 512;
/** Bounds one search for the members of a small segment. */
const SEARCH_SLICES = 64;

/** Customers are listed in the order of these, and a cursor holds one. */
const positionOf = ({ id, cold }: CustomerRow): string => `${hexOf(cold.hash)}/${id.length}:${id}`;

/** A customer's part in a list. What it holds must be taken at once, before the rows change. */
type Take<Row> = (customer: CustomerRow, position: string) => [position: string, row: Row][];

/** Slices of a partition, in order, from a hash on. Each comes with the hash at which it ends. */
async function* slicesOf<Row>(
  { state }: Partition,
  from: number,
  take: Take<Row>,
): AsyncIterable<{ rows: [position: string, row: Row][]; end: number }> {
  for (let end = from; end < HASHES; await breathe()) {
    const rows: [string, Row][] = [];
    const visit = (customer: CustomerRow): void => {
      for (const row of take(customer, positionOf(customer))) rows.push(row);
    };
    end = await state.scan(end, SLICE_CUSTOMERS, visit, state.rows.committed);
    yield { rows: rows.sort(([a], [b]) => (a < b ? -1 : 1)), end };
  }
}

async function headOf<Row>(
  partition: Partition,
  limit: number,
  take: Take<Row>,
): Promise<Head<Row>> {
  const head: Row[] = [];
  for await (const { rows } of slicesOf(partition, 0, take)) {
    for (const [, row] of rows)
      if (head.push(row) > limit) return { rows: head.slice(0, limit), isWhole: false };
  }
  return { rows: head, isWhole: true };
}

function testOfMove(
  partition: Partition,
  { segmentation, from, to, days }: NonNullable<MembersQuestion['move']>,
): (customer: CustomerRow) => boolean {
  const { models, settings } = partition;
  const active = models
    .active(settings.segmentations)
    .find((each) => each.segmentation.name === segmentation);
  if (!active) throw new Unavailable('An instance does not have that model yet');
  const fromId =
    from === undefined ? null : active.assigner.segments.find(({ name }) => name === from)?.id;
  const today = partition.now(wallNow()).day;
  return (customer) =>
    labelIn(customer.labels, segmentation)?.name === to &&
    earlierSegmentsOf(detach(customer), [active], today, settings)(today - days)[0] === fromId;
}

async function search(
  partition: Partition,
  question: MembersQuestion,
): Promise<Answer<MembersQuestion>> {
  const { subject, segment, move, limit } = question;
  const audience = partition.settings.audiences.find(({ name }) => name === question.audience);
  if (question.audience !== undefined && !audience)
    throw new Unavailable('An instance does not have that audience in its config yet');
  // A cursor's first two characters name the kind of its members.
  const [kind, after] = [`${subject[0]}/`, question.after?.slice(2) ?? ''];
  const isWanted = ({ labels }: { labels: Label[] }): boolean =>
    !segment ||
    labels.some(
      ({ segmentation, name }) => segmentation === segment.segmentation && name === segment.name,
    );
  const hasMoved = move && testOfMove(partition, move);
  const isMember = (customer: CustomerRow): boolean =>
    audience ? isListed(audience, customer.memberships) : (hasMoved ?? isWanted)(customer);
  const take: Take<Member> = (customer, position) => {
    if (subject === 'customer')
      return position > after && isMember(customer)
        ? [[position, partition.record(customer, wallNow())]]
        : [];
    return partition
      .openJourneys(customer, wallNow())
      .filter((journey) => position + journey.itemId > after && isWanted(journey))
      .map((journey) => [position + journey.itemId, journeyRecordOf(journey)]);
  };
  const members: Member[] = [];
  let last = after;
  let slices = 0;
  for await (const { rows, end } of slicesOf(
    partition,
    Number.parseInt(after.slice(0, 8) || '0', 16),
    take,
  )) {
    for (const [position, member] of rows) {
      if (members.length === limit) return { members, next: kind + last };
      members.push(member);
      last = position;
    }
    if (++slices === SEARCH_SLICES && end < HASHES) return { members, next: kind + hexOf(end) };
  }
  return { members, next: null };
}

/** Tries a condition on the first `limit` customers or so, which are a uniform sample. */
async function countMatches(
  partition: Partition,
  text: string,
  limit: number,
): Promise<Answer<Extract<StoreQuestion, { about: 'matches' }>>> {
  const { settings, audiences, state } = partition;
  const when = new Condition(text);
  const condition = { name: 'preview', when, openMs: settings.journeyIdleMs };
  const now = partition.now(wallNow());
  const read = settings.segmentations.filter(({ name }) => when.segmentations.includes(name));
  const counter = new MismatchCounter({ ...settings, segmentations: read }, [condition]);
  // The sample may have a name that came after the limit on known names was reached.
  const attributes = new Set(audiences.attributeNames.known);
  const take: Take<boolean> = (customer) => {
    const subject = subjectOf(customer, dayFor(customer, now, settings), settings);
    const prospect = audiences.prospectOf(customer, now, subject);
    const isMatch = prospect.matches(condition);
    counter.add(subject, () => prospect);
    for (const { name } of customer.attributes) if (text.includes(name)) attributes.add(name);
    return [['', isMatch]];
  };
  const counts = { tried: 0, matches: 0 };
  let isWhole = true;
  for await (const { rows, end } of slicesOf(partition, 0, take)) {
    counts.tried += rows.length;
    counts.matches += rows.filter(([, isMatch]) => isMatch).length;
    isWhole = end === HASHES;
    if (counts.tried >= limit) break;
  }
  return {
    ...counts,
    customers: isWhole ? counts.tried : state.progress.customers,
    attributes: [...attributes],
    notCompared: Object.values(counter.counts),
  };
}

function answerOfPerson(question: PersonQuestion, partition: Partition): Answer<PersonQuestion> {
  const { state } = partition;
  if (question.id.length > 2 * LIMITS.idLength) return null;
  const customer = state.find(question.id, state.rows.committed);
  if (!customer) {
    const mergedInto = state.aliasOf(question.id, state.rows.committed);
    return mergedInto === undefined ? null : { mergedInto };
  }
  if (question.about === 'sales') return salesPageOf(customer, question.limit, question.cursor);
  const now = wallNow();
  if (question.about === 'recommendations')
    return partition.recommendations(customer, question.limit, now);
  if (question.about === 'profile') return profileOf(customer, partition, now);
  if (question.about === 'data') return dataOf(customer, partition, now);
  return { record: partition.record(customer, now), reasons: partition.reasons(customer, now) };
}

async function answerAny(
  question: StoreQuestion,
  partition: Partition,
  audiences: PartitionAudiences,
): Promise<Answer<StoreQuestion>> {
  const now = wallNow();
  switch (question.about) {
    case 'customer':
    case 'sales':
    case 'recommendations':
    case 'profile':
    case 'data':
      return answerOfPerson(question, partition);
    case 'search':
      return searchIds(partition.state, question.prefix, question.limit);
    case 'imports':
      return partition.imports.list(question.origin);
    case 'undo': {
      const { about: _, ...request } = question;
      return { counts: partition.undos.request(request) };
    }
    case 'sample':
      return {
        customers: await headOf<Customer>(partition, question.limit, (each, at) => [
          [at, detach(each)],
        ]),
        journeys: await headOf<Journey>(partition, question.limit, (each, at) =>
          partition.openJourneys(each, now).map((journey) => [at + journey.itemId, journey]),
        ),
      };
    case 'members':
      return search(partition, question);
    case 'closure':
      partition.watermark.confirmClosure(question.lastDay, now);
      return true;
    case 'audiences':
      return audiences.statuses();
    case 'matches':
      return countMatches(partition, question.when, question.limit);
    case 'undelivered':
      return audiences.webhooks.undelivered(question.audience, question.after, question.limit);
    case 'resend':
      return audiences.webhooks.resend(question.audience);
  }
}

/** From committed rows alone, so it may run while a commit is in the making. */
export function answer<Asked extends StoreQuestion>(
  question: Asked,
  partition: Partition,
  audiences: PartitionAudiences,
): Promise<Answer<Asked>> {
  return answerAny(question, partition, audiences) as Promise<Answer<Asked>>;
}
