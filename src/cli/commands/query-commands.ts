import { type Command, Option } from 'commander';

const url = (): Option =>
  new Option('--url <url>', 'a running "shoal serve"; on Kafka, any instance').default(
    'http://127.0.0.1:7420',
  );

/** The commands that talk to a running service. */
export function addQueryCommands(shoal: Command): void {
  shoal
    .command('get')
    .description("print a customer's record, as JSON")
    .argument('<customer>', 'the id')
    .addOption(url())
    .addHelpText(
      'after',
      '\nExamples:\n  shoal get 12346\n  shoal get 12346 --url http://shoal:7420',
    )
    .action(async (id, flags) => (await import('./get.js')).get(id, flags));

  shoal
    .command('adopt')
    .description("take up a segmentation's proposal")
    .argument('<segmentation>', 'its name, such as rfm')
    .addOption(url())
    .option('--dry-run', 'only show who would move where')
    .addHelpText('after', '\nExamples:\n  shoal adopt rfm --dry-run\n  shoal adopt rfm')
    .action(async (name, flags) => (await import('./adopt.js')).adopt(name, flags));

  shoal
    .command('closed')
    .description('confirm that a gap in sales was a closure, so that time advances again')
    .addOption(url())
    .option(
      '--until <date>',
      'the last day of the closure, which may lie ahead (default: that of the gap)',
    )
    .addHelpText('after', '\nExamples:\n  shoal closed\n  shoal closed --until 2024-12-26')
    .action(async (flags) => (await import('./closed.js')).closed(flags));

  shoal
    .command('audiences')
    .description("print each audience's size, lift and delivery")
    .addOption(url())
    .addOption(
      new Option('--count <when>', 'only count those whom a condition matches now').conflicts([
        'undelivered',
        'resend',
      ]),
    )
    .addOption(
      new Option(
        '--undelivered <name>',
        'list the changes that its webhook was given up on, one JSON object a line',
      ).conflicts('resend'),
    )
    .option('--resend <name>', 'send those changes again')
    .addHelpText(
      'after',
      "\nExamples:\n  shoal audiences\n  shoal audiences --count 'overdue > 3'\n  shoal audiences --resend win-back",
    )
    .action(async (flags) => (await import('./audiences.js')).audiences(flags));

  shoal
    .command('export')
    .description('print every customer, or the members of one segment or audience')
    .addOption(url())
    .option('--segment <name>', 'only the members of this segment')
    .option(
      '--segmentation <name>',
      'the segmentation that --segment is of (default: the only one with that segment)',
    )
    .addOption(
      new Option(
        '--audience <name>',
        'only the members of this audience, less those held out',
      ).conflicts(['segment', 'segmentation']),
    )
    .addOption(
      new Option('--format <format>', 'CSV as in customers.csv, or one JSON record a line')
        .choices(['csv', 'jsonl'])
        .default('csv'),
    )
    .option('--out <file>', 'write to this file, and only if the export is whole')
    .addHelpText(
      'after',
      '\nExamples:\n  shoal export --out customers.csv\n  shoal export --segmentation value --segment High --format jsonl\n  shoal export --audience win-back',
    )
    .action(async (flags) => (await import('./export.js')).exportMembers(flags));
}
