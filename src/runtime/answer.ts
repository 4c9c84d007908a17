import { wallNow } from '../base/wall-clock.js';
import { type Customer, detach } from '../customers/customer.js';
import type { Journey } from '../customers/journeys/journey.js';
import { audiencesOf, offersOf } from '../engine/customer-audiences.js';
import { dataOf, profileOf } from '../engine/customer-data.js';
import type { Partition } from '../engine/partition.js';
import { salesPageOf } from '../engine/sales-list.js';
import { LIMITS } from '../events/limits.js';
import { previewIn } from './audience-preview.js';
import { searchIds } from './id-search.js';
import { searchMembers } from './member-search.js';
import type { PartitionAudiences } from './partition-audiences.js';
import type { Answer, Head, PersonQuestion, StateQuestion } from './question.js';
import { slicesOf, type Take } from './slices.js';
import { vocabularyIn } from './vocabulary.js';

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
  if (question.about === 'memberships') return audiencesOf(customer, partition, now);
  if (question.about === 'offers') return { offers: offersOf(customer, partition, now) };
  return { record: partition.record(customer, now), reasons: partition.reasons(customer, now) };
}

async function answerAny(
  question: StateQuestion,
  partition: Partition,
  audiences: PartitionAudiences,
): Promise<Answer<StateQuestion>> {
  const now = wallNow();
  switch (question.about) {
    case 'customer':
    case 'sales':
    case 'recommendations':
    case 'profile':
    case 'data':
    case 'memberships':
    case 'offers':
      return answerOfPerson(question, partition);
    case 'search':
      return searchIds(partition.state, question.prefix, question.limit);
    case 'vocabulary':
      return vocabularyIn(partition, question.limit);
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
      return searchMembers(partition, question);
    case 'closure':
      partition.watermark.confirmClosure(question.lastDay, now);
      return true;
    case 'audiences':
      return audiences.statuses();
    case 'savedAudiences':
      return audiences.saved.since(question.revision);
    case 'editAudience':
      return audiences.editor.request(question.edit);
    case 'preview':
      return previewIn(partition, question.draft, question.limit);
    case 'undelivered':
      return audiences.deliveries.undelivered(question, question.after, question.limit);
    case 'resend':
      return audiences.deliveries.resend(question);
    case 'destinations':
      return audiences.deliveries.byDestination();
  }
}

/** Answers a query from committed rows only, so it may run while a commit is being prepared. */
export function answer<Asked extends StateQuestion>(
  question: Asked,
  partition: Partition,
  audiences: PartitionAudiences,
): Promise<Answer<Asked>> {
  return answerAny(question, partition, audiences) as Promise<Answer<Asked>>;
}
