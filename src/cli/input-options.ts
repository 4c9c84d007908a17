import { type Command, Option } from 'commander';
import { tuneForShortRun } from './short-run.js';

/** The flags of every command that reads users' files. Each wins over its setting in `files`. */
export interface InputFlags {
  columns?: string;
  customerTable?: string[];
  dateOrder?: 'dmy' | 'mdy' | 'ymd';
  decimal?: 'point' | 'comma';
  delimiter?: string;
  encoding?: string;
  currency?: string;
  statuses?: string;
  types?: string;
  roundedIds?: 'drop' | 'keep';
  /** Only some commands have this flag. */
  asOf?: string;
}

/** A flag that is given twice has both lists. */
const joined = (more: string, given?: string): string => (given ? `${given},${more}` : more);

export function withInputFiles(command: Command, required = true): Command {
  return command
    .hook('preAction', tuneForShortRun)
    .argument(
      required ? '<file...>' : '[file...]',
      'CSV, text, JSON, xlsx, xls, ods or Parquet; plain, gzipped or in a zip; a folder; - for stdin',
    )
    .option(
      '--columns <role=header,…>',
      'name columns, by header or position. Roles: customer, time, timeOfDay, order, item, category, quantity, price, amount, orderTotal, currency, type, promotion, status, cancelled, refunded, discount, tax, shipping, updated, email, phone, payee, timeZone',
      joined,
    )
    .option(
      '--statuses <word=meaning,…>',
      'define a status as placed, cancelled or refunded',
      joined,
    )
    .option(
      '--types <word=meaning,…>',
      'define a row type as purchase, refund, view, favorite, cart or skip',
      joined,
    )
    .addOption(
      new Option(
        '--rounded-ids <choice>',
        'treat ids that a spreadsheet has rounded, such as 1.23E+15, as empty, or keep them',
      ).choices(['drop', 'keep']),
    )
    .option(
      '--customer-table <file>',
      'read this input file as a customer table, with one row per customer and no sales',
      (name: string, names: string[] = []) => [...names, name],
    )
    .addOption(
      new Option(
        '--date-order <order>',
        'the order of day, month and year in dates such as 03/04/2024',
      ).choices(['dmy', 'mdy', 'ymd']),
    )
    .addOption(
      new Option('--decimal <mark>', 'the decimal mark in numbers such as 1,234').choices([
        'point',
        'comma',
      ]),
    )
    .option(
      '--delimiter <character>',
      'the field separator: a character, or comma, semicolon, tab, bar or space (default: detected)',
    )
    .option('--encoding <name>', 'the text encoding, such as windows-1250 (default: detected)')
    .option(
      '--currency <code>',
      'read only the rows in this currency; "any" adds all amounts without conversion',
    );
}

export function addInspectCommand(shoal: Command): void {
  withInputFiles(shoal.command('inspect'))
    .description('show how files are read, and print a config to start from')
    .option('--config <file>', 'a YAML config file')
    .option(
      '--source <name>',
      "read the files as this source's messages, and print the resulting events",
    )
    .addHelpText(
      'after',
      '\nExamples:\n  shoal inspect sales.csv\n  shoal inspect sales.csv > shoal.yaml\n  shoal inspect --config shoal.yaml --source shop order.json',
    )
    .action(async (files, flags) =>
      flags.source === undefined
        ? (await import('./commands/inspect.js')).inspect(files, flags)
        : (await import('./commands/inspect-source.js')).inspectSource(flags.source, files, flags),
    );
}
