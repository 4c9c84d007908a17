// From the flags for reading files to the settings under `files`, and back.
import { UsageError } from '../base/errors.js';
import { filesSchema } from '../config/files-schema.js';
import type { Config } from '../config/schema.js';
import { printable, quote } from '../events/refusal.js';
import { type FileSettings, givenIn, withAnswer } from '../ingest/files/file-settings.js';
import { pairsIn, parseColumnChoices } from '../ingest/files/layout/roles.js';
import type { Answer } from '../ingest/files/question.js';
import type { InputFlags } from './input-options.js';

function parseWords<Name extends 'statuses' | 'types'>(
  name: Name,
  flag: string | undefined,
): FileSettings[Name] {
  const pairs = pairsIn(flag).map((pair) => [
    pair.replace(/=[^=]*$/, ''),
    pair.replace(/^.*=/s, '').trim(),
  ]);
  const parsed = filesSchema.safeParse({ [name]: Object.fromEntries(pairs) });
  if (parsed.success) return parsed.data[name];
  const [{ path, message }] = parsed.error.issues;
  throw new UsageError(
    `--${name}: ${quote(String(path[1]))} needs a meaning, as in WORD=MEANING. ${message}.`,
  );
}

/** The config's settings, with the flags in effect. */
export function withFlags(flags: InputFlags, { files }: Config): FileSettings {
  const { dateOrder, decimal, currency, roundedIds } = flags;
  const settings = {
    ...files,
    customerTables: [...files.customerTables, ...(flags.customerTable ?? [])],
    delimiter: flags.delimiter ?? files.delimiter,
    encoding: flags.encoding ?? files.encoding,
  };
  return withAnswer(settings, {
    ...{ dateOrder, decimal, currency, roundedIds },
    columns: parseColumnChoices(flags.columns),
    statuses: parseWords('statuses', flags.statuses),
    types: parseWords('types', flags.types),
  });
}

/** The arguments that give these answers. */
function flagsOf(answers: readonly Answer[]): string[] {
  const values = new Map<string, string[]>();
  for (const [name, value] of answers.flatMap(givenIn)) {
    const flag = `--${name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;
    // Words are matched without their punctuation, so they need not keep what would split the list.
    const parts =
      typeof value === 'object'
        ? givenIn(value as object).map(
            ([key, meaning]) => `${key.replace(/[,=\p{C}]/gu, ' ')}=${meaning}`,
          )
        : [String(value)];
    values.set(flag, [...(values.get(flag) ?? []), ...parts]);
  }
  return [...values].flatMap(([flag, parts]) => (parts.length > 0 ? [flag, parts.join(',')] : []));
}

/** Quotes an argument for a POSIX shell, so that no header or word from a file can run as a command. */
const forShell = (argument: string): string =>
  /^[\p{L}\p{N}_@%+=:,./-]+$/u.test(argument) ? argument : `'${argument.replaceAll("'", "'\\''")}'`;

/** Advises the command with these arguments, and with the flags that give these answers. */
export function adviceOn(answers: readonly Answer[], args: readonly string[]): string | undefined {
  const flags = flagsOf(answers);
  if (flags.length === 0) return undefined;
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const command = ['shoal', ...args.toSpliced(end, 0, ...flags)].map(forShell).join(' ');
  const check = answers.length > 1 ? 'answers. Check them' : 'answer. Check it';
  return `This command has the likeliest ${check} before you run it:\n\n  ${printable(command)}`;
}
