import { journeyRecordOf } from '../engine/journey-record.js';
import type { Partition } from '../engine/partition.js';
import type { State, Table } from '../engine/state.js';
import type { Label } from '../state/customer.js';
import type { Answer, Head, Member, MembersQuestion, Question } from './question.js';

/** Bounds how long one read holds the event loop. */
const SLICE_ROWS = 1_024;
/** Bounds one search for the members of a small segment. */
const SEARCH_ROWS = 32 * SLICE_ROWS;

async function headOf<Value>(table: Table<Value>, limit: number): Promise<Head<Value>> {
  const rows: Value[] = [];
  let after: string | undefined;
  do {
    const slice = await table.slice(after, Math.min(SLICE_ROWS, limit - rows.length));
    for (const { value } of slice.rows) rows.push(value);
    after = slice.next;
  } while (after !== undefined && rows.length < limit);
  return { rows, isWhole: after === undefined };
}

async function search<Value extends { labels: Label[] }>(
  table: Table<Value>,
  { segment, after: from, limit }: MembersQuestion,
  describe: (value: Value) => Member,
): Promise<Answer<MembersQuestion>> {
  const isWanted = ({ segmentation, name }: Label): boolean =>
    segmentation === segment?.segmentation && name === segment.name;
  const members: Member[] = [];
  let after = from;
  for (let read = 0; read < SEARCH_ROWS; read += SLICE_ROWS) {
    const slice = await table.slice(after, SLICE_ROWS);
    for (const { value, position } of slice.rows) {
      if (!segment || value.labels.some(isWanted)) {
        if (members.length === limit) return { members, next: after ?? null };
        members.push(describe(value));
      }
      after = position;
    }
    if (slice.next === undefined) return { members, next: null };
  }
  return { members, next: after ?? null };
}

async function answerAny(
  question: Question,
  partition: Partition,
  { customers, journeys }: State,
): Promise<Answer<Question>> {
  switch (question.about) {
    case 'customer': {
      const dossier = partition.lookUp(question.id, Date.now());
      return dossier ? { record: dossier.record(), reasons: dossier.reasons() } : null;
    }
    case 'sample':
      return {
        customers: await headOf(customers, question.limit),
        journeys: await headOf(journeys, question.limit),
      };
    case 'members':
      return question.subject === 'journey'
        ? search(journeys, question, journeyRecordOf)
        : search(customers, question, (customer) =>
            partition.record(customer, partition.now(Date.now())?.day ?? 0),
          );
  }
}

/** From committed rows alone, so it may run while a round is under way. */
export function answer<Asked extends Question>(
  question: Asked,
  partition: Partition,
  state: State,
): Promise<Answer<Asked>> {
  return answerAny(question, partition, state) as Promise<Answer<Asked>>;
}
