import { type Command, Option } from 'commander';

const url = (): Option =>
  new Option('--url <url>', 'the URL of a running "shoal serve"; on Kafka, any instance').default(
    'http://127.0.0.1:7420',
  );

/** The commands that talk to a running service. */
export function addQueryCommands(shoal: Command): void {
  shoal
    .command('get')
    .description("print a customer's record, as JSON")
    .argument('<customer>', "the customer's id")
    .addOption(url())
    .option('--all', 'print everything stored about the customer, including attributes and sales')
    .addHelpText(
      'after',
      '\nExamples:\n  shoal get 12346\n  shoal get 12346 --all --url http://shoal:7420',
    )
    .action(async (id, flags) => (await import('./get.js')).get(id, flags));

  shoal
    .command('imports')
    .description('list the runs of "shoal send", with their dates, rows and money')
    .addOption(url())
    .option('--json', 'print them as JSON')
    .addHelpText('after', '\nExamples:\n  shoal imports')
    .action(async (flags) => (await import('./imports.js')).imports(flags));

  shoal
    .command('undo')
    .description("remove an import's sales, or a source's sales within a time range")
    .argument('[import]', 'the import\'s name, as "shoal imports" lists it')
    .addOption(url())
    .option(
      '--source <name>',
      'a source of the config, or "events" for sales that were sent as events',
    )
    .option('--from <time>', 'with --source: the date or time of the first sale')
    .option('--to <time>', 'with --source: the date or time of the last sale')
    .option('--dry-run', 'only show what would change')
    .addHelpText(
      'after',
      '\nExamples:\n  shoal undo march --dry-run\n  shoal undo --source tills --from 2024-03-01T10:00 --to 2024-03-01T12:00',
    )
    .action(async (name, flags) => (await import('./undo.js')).undo(name, flags));

  shoal
    .command('adopt')
    .description("adopt a segmentation's proposal")
    .argument('<segmentation>', "the segmentation's name, such as rfm")
    .addOption(url())
    .option('--dry-run', 'only show who would move where')
    .option('--proposal <id>', 'adopt only if the proposal still has this id')
    .option('-y, --yes', 'do not ask for confirmation on a terminal')
    .addHelpText('after', '\nExamples:\n  shoal adopt rfm --dry-run\n  shoal adopt rfm')
    .action(async (name, flags) => (await import('./adopt.js')).adopt(name, flags));

  shoal
    .command('closed')
    .description(
      'confirm that the shop was closed during a gap in sales, so that time advances again',
    )
    .addOption(url())
    .option(
      '--until <date>',
      'the last day of the closure, up to a year ahead (default: the last day of the gap)',
    )
    .addHelpText('after', '\nExamples:\n  shoal closed\n  shoal closed --until 2024-12-26')
    .action(async (flags) => (await import('./closed.js')).closed(flags));

  shoal
    .command('audiences')
    .description("print each audience's size, lift and delivery")
    .addOption(url())
    .addOption(
      new Option(
        '--count <when>',
        'only count the customers who match this condition now',
      ).conflicts(['undelivered', 'resend']),
    )
    .addOption(
      new Option(
        '--undelivered <name>',
        "list this audience's undelivered entries and exits, as JSON Lines",
      ).conflicts('resend'),
    )
    .option('--resend <name>', "resend this audience's undelivered entries and exits")
    .addHelpText(
      'after',
      "\nExamples:\n  shoal audiences\n  shoal audiences --count 'overdue > 3'\n  shoal audiences --resend win-back",
    )
    .action(async (flags) => (await import('./audiences.js')).audiences(flags));

  shoal
    .command('destinations')
    .description("print each destination's health")
    .addOption(url())
    .addOption(
      new Option(
        '--undelivered <name>',
        "list this destination's undelivered messages and unidentified customers, as JSON Lines",
      ).conflicts('resend'),
    )
    .option('--resend <name>', "resend this destination's undelivered messages")
    .addHelpText(
      'after',
      '\nExamples:\n  shoal destinations\n  shoal destinations --undelivered mail\n  shoal destinations --resend mail',
    )
    .action(async (flags) => (await import('./destinations.js')).destinations(flags));

  shoal
    .command('export')
    .description('print every customer, or the members of one segment or audience')
    .addOption(url())
    .option('--segment <name>', 'only the members of this segment')
    .option(
      '--segmentation <name>',
      'the segmentation of --segment, if several have a segment of that name',
    )
    .addOption(
      new Option(
        '--audience <name>',
        'only the members of this audience who are not held out',
      ).conflicts(['segment', 'segmentation']),
    )
    .addOption(
      new Option('--format <format>', 'CSV as in customers.csv, or customer records as JSON Lines')
        .choices(['csv', 'jsonl'])
        .default('csv'),
    )
    .option('--out <file>', 'write to this file, which is replaced only if the export completes')
    .addHelpText(
      'after',
      '\nExamples:\n  shoal export --out customers.csv\n  shoal export --segmentation value --segment High --format jsonl\n  shoal export --audience win-back',
    )
    .action(async (flags) => (await import('./export.js')).exportMembers(flags));
}
