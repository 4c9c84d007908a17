import { Unavailable } from '../base/errors.js';
import { inLowerCase } from '../events/email.js';
import type { Answer, Elsewhere, Partitions, PersonQuestion } from './question.js';

/**
 * Follows aliases, and queries the customer that an id resolves to. Throws `Unavailable` for a
 * dangling alias, which means that a merge or an erasure is in progress.
 */
export async function findPerson<Asked extends PersonQuestion>(
  partitions: Partitions,
  question: Asked,
): Promise<Exclude<Answer<Asked>, Elsewhere> | null> {
  const seen = new Set<string>();
  for (let { id } = question; !seen.has(id); ) {
    seen.add(id);
    const answer: Answer<PersonQuestion> = await partitions.ask(partitions.homeOf(id), {
      ...question,
      id,
    });
    if (answer === null && id !== question.id) break;
    if (answer === null && inLowerCase(id) !== id)
      return findPerson(partitions, { ...question, id: inLowerCase(id) });
    if (answer === null || !('mergedInto' in answer))
      return answer as Exclude<Answer<Asked>, Elsewhere> | null;
    id = answer.mergedInto;
  }
  throw new Unavailable('That id is being merged or erased');
}
