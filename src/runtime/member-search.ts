// One partition's part of a list of customers or journeys.
import { Unavailable } from '../base/errors.js';
import { wallNow } from '../base/wall-clock.js';
import { type CustomerRow, detach } from '../customers/customer.js';
import { type Label, labelIn } from '../customers/label.js';
import { hexOf } from '../customers/row-key.js';
import { isApplied } from '../engine/audience-statuses.js';
import { offerIn } from '../engine/customer-audiences.js';
import { earlierSegmentsOf } from '../engine/earlier-segment.js';
import { journeyRecordOf } from '../engine/journey-record.js';
import type { Partition } from '../engine/partition.js';
import { HASHES } from '../store/row-store.js';
import type { Answer, Member, MembersQuestion } from './question.js';
import { slicesOf, type Take } from './slices.js';

/** Bounds one search for the members of a small segment. */
const SEARCH_SLICES = 1_024;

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

/**
 * Returns a function that gives a listed member's offer. Throws while the audience is still being
 * applied, because the list would then omit customers who are measured.
 */
function offerTest(
  partition: Partition,
  name: string,
): (customer: CustomerRow) => ReturnType<typeof offerIn> {
  const { audiences, settings } = partition;
  const audience = audiences.roster.named(name);
  if (!audience || !isApplied(partition, audience))
    throw new Unavailable(
      'The audience is still being applied to all customers. Ask again shortly',
    );
  const now = audiences.nowOf(partition.now(wallNow()));
  return (customer) => offerIn(audience, customer, settings, now);
}

export async function searchMembers(
  partition: Partition,
  question: MembersQuestion,
): Promise<Answer<MembersQuestion>> {
  const { subject, segment, move, limit } = question;
  const offerOf =
    question.audience === undefined ? undefined : offerTest(partition, question.audience);
  // A cursor's first two characters name the kind of its members.
  const [kind, after] = [`${subject[0]}/`, question.after?.slice(2) ?? ''];
  const isWanted = ({ labels }: { labels: Label[] }): boolean =>
    !segment ||
    labels.some(
      ({ segmentation, name }) => segmentation === segment.segmentation && name === segment.name,
    );
  const hasMoved = move && testOfMove(partition, move);
  const memberOf = (customer: CustomerRow): Member | undefined => {
    const offer = offerOf ? offerOf(customer) : (hasMoved ?? isWanted)(customer) && {};
    return offer ? { ...partition.record(customer, wallNow()), ...offer } : undefined;
  };
  const take: Take<Member> = (customer, position) => {
    if (subject === 'customer') {
      const member = position > after && memberOf(customer);
      return member ? [[position, member]] : [];
    }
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
