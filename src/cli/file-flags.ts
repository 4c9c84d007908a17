// From the flags for reading files to the settings under `files`, and back.
import { UsageError } from '../base/errors.js';
import { filesSchema } from '../config/files-schema.js';
import type { Config } from '../config/schema.js';
import { quote } from '../events/refusal.js';
import { pairsIn, parseColumnChoices } from '../ingest/files/layout/roles.js';
import type { Answer } from '../ingest/files/question.js';
import type { InputFlags } from './input-options.js';

export type FileSettings = Config['files'];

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

/** The answer wins over the settings, role by role and word by word. */
export function withAnswer(
  settings: FileSettings,
  { columns = {}, statuses, types, ...rest }: Answer,
): FileSettings {
  const { price, amount, orderTotal, ...others } = settings.columns;
  // These three are one choice: where the money comes from.
  const hasMoney = [columns.price, columns.amount, columns.orderTotal].some(
    (choice) => choice && choice !== 'none',
  );
  return {
    ...settings,
    ...Object.fromEntries(givenIn(rest)),
    columns: { ...(hasMoney ? others : settings.columns), ...Object.fromEntries(givenIn(columns)) },
    statuses: { ...settings.statuses, ...statuses },
    types: { ...settings.types, ...types },
  };
}

const givenIn = (values: object): [string, unknown][] =>
  Object.entries(values).filter(([, value]) => value !== undefined);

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
export function flagsOf(answers: readonly Answer[]): string[] {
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
