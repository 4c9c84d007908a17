// A file often raises several questions, and each hides the next. They are all put at once.
import { Fault, UsageError } from '../base/errors.js';
import { printable } from '../events/refusal.js';
import { Question } from '../ingest/files/question.js';
import { type FileSettings, flagsOf, withAnswer } from './file-flags.js';

const MOST_QUESTIONS = 12;

/** Quotes an argument for a POSIX shell, so that no header or word from a file can run as a command. */
const forShell = (argument: string): string =>
  /^[\p{L}\p{N}_@%+=:,./-]+$/u.test(argument) ? argument : `'${argument.replaceAll("'", "'\\''")}'`;

export class OpenQuestions extends UsageError {
  constructor(private readonly questions: readonly Question[]) {
    super(questions.map(({ message }) => message).join('\nshoal: '));
  }

  override adviceFor(args: readonly string[]): string | undefined {
    const flags = flagsOf(this.questions.map(({ answer }) => answer));
    if (flags.length === 0) return undefined;
    const end = args.includes('--') ? args.indexOf('--') : args.length;
    const command = ['shoal', ...args.toSpliced(end, 0, ...flags)].map(forShell).join(' ');
    const answers = this.questions.length > 1 ? 'answers. Check them' : 'answer. Check it';
    return `This command has the likeliest ${answers} before you run it:\n\n  ${printable(command)}`;
  }
}

/** Reads the files again with each question's likeliest answer, until they raise no new one. */
export async function allQuestions(
  first: Question,
  given: FileSettings,
  readThrough: (settings: FileSettings) => Promise<void>,
): Promise<OpenQuestions> {
  const questions = [first];
  let settings = given;
  for (let last: Question | undefined = first; last && questions.length < MOST_QUESTIONS; ) {
    if (flagsOf([last.answer]).length === 0) break;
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
