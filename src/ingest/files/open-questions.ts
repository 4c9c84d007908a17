// A file often raises several questions, and each hides the next. They are all put at once.
import { Fault, UsageError } from '../../base/errors.js';
import { type FileSettings, givenIn, withAnswer } from './file-settings.js';
import { type Answer, Question } from './question.js';

const MOST_QUESTIONS = 12;

export class OpenQuestions extends UsageError {
  constructor(readonly questions: readonly Question[]) {
    super(questions.map(({ message }) => message).join('\nshoal: '));
  }
}

const isEmpty = (answer: Answer): boolean =>
  givenIn(answer).every(
    ([, value]) => typeof value === 'object' && givenIn(value as object).length === 0,
  );

/** Reads the files again with each question's likeliest answer, until they raise no new one. */
export async function allQuestions(
  first: Question,
  given: FileSettings,
  readThrough: (settings: FileSettings) => Promise<void>,
): Promise<OpenQuestions> {
  const questions = [first];
  let settings = given;
  for (let last: Question | undefined = first; last && questions.length < MOST_QUESTIONS; ) {
    if (isEmpty(last.answer)) break;
    settings = withAnswer(settings, last.answer);
    last = await readThrough(settings).then(
      () => undefined,
      (error) => {
        if (!(error instanceof UsageError || error instanceof Fault)) throw error;
        const isNew = questions.every(({ message }) => message !== error.message);
        return error instanceof Question && isNew ? error : undefined;
      },
    );
    if (last) questions.push(last);
  }
  return new OpenQuestions(questions);
}
