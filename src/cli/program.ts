// Each command's module is loaded only when it runs, so that --help is quick.

import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';
import { addBacktestCommand } from './commands/backtest-command.js';
import { addBackupCommands } from './commands/backup-commands.js';
import { addLiftCommand } from './commands/lift-command.js';
import { addQueryCommands } from './commands/query-commands.js';
import { addRecommendCommand } from './commands/recommend-command.js';
import { addInspectCommand, withInputFiles } from './input-options.js';

function toNumber(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text)))
    throw new InvalidArgumentError('It must be a number.');
  return Number(text);
}

function toRate(text: string): number {
  if (toNumber(text) <= 0) throw new InvalidArgumentError('It must be above 0.');
  return Number(text);
}

const toList = (text: string): string[] => text.split(',').map((entry) => entry.trim());

const config = (): Option => new Option('--config <file>', 'a YAML config file');
const set = (): Option =>
  new Option(
    '--set <setting=value>',
    'override any setting of the config; may be repeated',
  ).argParser((more: string, given: string[] = []) => [...given, more]);
const port = (): Option =>
  new Option('--port <n>', 'the HTTP port (default: 7420)').argParser(toNumber);
const workers = (): Option =>
  new Option(
    '--workers <n>',
    'the number of worker threads (default: one per core, or one fewer for small files)',
  ).argParser(toNumber);
const url = (): Option =>
  new Option('--url <url>', 'the URL of a running "shoal serve"').conflicts([
    'brokers',
    'registry',
  ]);
const brokers = (): Option =>
  new Option('--brokers <list>', 'Kafka brokers, as HOST:PORT,…').argParser(toList);
const registry = (): Option =>
  new Option('--registry <url>', 'the URL of a schema registry, which enables Avro');

const examples = (...lines: string[]): string =>
  `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;

export function program(): Command {
  const { version, description } = createRequire(import.meta.url)('../../package.json');
  const shoal = new Command('shoal').description(description).version(version).exitOverride();

  withInputFiles(shoal.command('segment'))
    .description('segment the customers in sales files, and predict their spend')
    .option('--out <dir>', 'the folder for the results', 'shoal-out')
    .addOption(config())
    .option('--as-of <date>', 'ignore events after this day (default: the day of the newest event)')
    .option('--k <n|auto>', 'the number of rfm segments (default: 5)')
    .option(
      '--classifiers',
      'train a tree, a forest and a perceptron on the labels, and report their accuracy',
    )
    .addOption(workers())
    .addHelpText(
      'after',
      examples(
        'shoal segment sales.csv',
        'shoal segment sales.csv --columns customer=Card,time=Sold --k auto',
      ),
    )
    .action(async (files, flags) => (await import('./commands/segment.js')).segment(files, flags));

  withInputFiles(shoal.command('explain'), false)
    .description("print segments as short rules, or explain one customer's segments")
    .option('--url <url>', 'ask a running "shoal serve" instead of reading files')
    .addOption(config())
    .option('--as-of <date>', 'ignore events after this day')
    .option('--k <n|auto>', 'the number of rfm segments (default: 5)')
    .option(
      '--segmentation <name>',
      'explain only this segmentation (default with --sql: the first)',
    )
    .addOption(new Option('--sql', 'print the rules as a SQL CASE').conflicts('customer'))
    .option('--customer <id>', 'explain this customer')
    .addHelpText(
      'after',
      examples(
        'shoal explain sales.csv --sql',
        'shoal explain --url http://127.0.0.1:7420 --customer 12346',
      ),
    )
    .action(async (files, flags) => (await import('./commands/explain.js')).explain(files, flags));

  withInputFiles(shoal.command('replay'))
    .description('run a config over past sales, day by day, to see what a service would have sent')
    .option('--out <dir>', 'the folder for the results', 'shoal-replay')
    .addOption(config())
    .option('--as-of <date>', 'ignore events after this day')
    .option('--from <date>', 'count from this day (default: the day each segmentation settles)')
    .addHelpText(
      'after',
      examples(
        'shoal replay sales.csv',
        'shoal replay sales.csv --config shoal.yaml --from 2024-01-01',
      ),
    )
    .action(async (files, flags) => (await import('./commands/replay.js')).replay(files, flags));

  shoal
    .command('serve')
    .description('run the service, on Kafka if --brokers is given')
    .option('--data <dir>', 'the data folder (default: shoal-data)')
    .addOption(port())
    .option(
      '--host <host>',
      'the address to listen on; one other than loopback requires SHOAL_TOKEN (default: 127.0.0.1)',
    )
    .option('--advertised-url <url>', 'on Kafka, the URL at which other instances reach this one')
    .addOption(config())
    .addOption(brokers())
    .addOption(registry())
    .addOption(workers())
    .option('--log-level <level>', 'debug, info, warn or error (default: info)')
    .addHelpText('after', examples('shoal serve', 'shoal serve --brokers 127.0.0.1:9092'))
    .action(async (flags) => (await import('./commands/serve.js')).serve(flags));

  withInputFiles(shoal.command('send'))
    .description('send files to a service; a file that is sent twice counts once')
    .addOption(url())
    .addOption(brokers())
    .addOption(registry())
    .addOption(config())
    .option('--history', 'load past sales, and publish their transitions only when the load ends')
    .option(
      '--import <name>',
      'a name for this import, for "shoal undo" (default: the file name and the time)',
    )
    .option('--replace', 'replace the stored versions of these orders, even if those are newer')
    .option('--rate <n>', 'send at most this many events a second', toRate)
    .addHelpText(
      'after',
      examples(
        'shoal send sales.csv --history --url http://127.0.0.1:7420',
        'shoal send today.csv --brokers 127.0.0.1:9092',
      ),
    )
    .action(async (files, flags) => (await import('./commands/send.js')).send(files, flags));

  addQueryCommands(shoal);
  addInspectCommand(shoal);
  addBacktestCommand(shoal);
  addLiftCommand(shoal);
  addRecommendCommand(shoal);
  addBackupCommands(shoal, { url, brokers, registry, config });

  shoal
    .command('dead-letters')
    .description('list the events that were refused, by reason, or send them again')
    .addOption(url())
    .addOption(brokers())
    .addOption(config())
    .option(
      '--code <code>',
      'only those with this code: unreadable, invalid, limit, future, schema or currency',
    )
    .option('--source <name>', "only this source's messages")
    .addOption(new Option('--json', 'print each dead letter, as JSON Lines').conflicts('resend'))
    .option('--resend', 'send the dead letters again, unchanged')
    .addHelpText(
      'after',
      examples(
        'shoal dead-letters --url http://127.0.0.1:7420',
        'shoal dead-letters --brokers 127.0.0.1:9092 --code schema --resend',
      ),
    )
    .action(async (flags) => (await import('./commands/dead-letters.js')).deadLetters(flags));

  shoal
    .command('doctor')
    .description(
      'check the config, data folder, brokers, topics, permissions and registry, without changing them',
    )
    .option('--data <dir>', 'the data folder (default: shoal-data)')
    .addOption(config())
    .addOption(brokers())
    .addOption(registry())
    .addHelpText(
      'after',
      examples('shoal doctor --config shoal.yaml', 'shoal doctor --brokers 127.0.0.1:9092'),
    )
    .action(async (flags) => (await import('./commands/doctor.js')).doctor(flags));

  shoal
    .command('demo')
    .description('run the service on a made-up shop, and print who changes segment')
    .addOption(port())
    .option('--sales <file>', "write the made-up shop's sales to a CSV file, and exit")
    .addHelpText(
      'after',
      examples('shoal demo', 'shoal demo --port 8080', 'shoal demo --sales sales.csv'),
    )
    .action(async ({ sales, ...flags }) =>
      sales === undefined
        ? (await import('./commands/demo.js')).demo(flags)
        : (await import('./commands/demo-sales.js')).writeDemoSales(sales),
    );

  for (const command of shoal.commands) {
    if (command.options.some(({ long }) => long === '--config')) command.addOption(set());
  }
  return shoal.addHelpText(
    'after',
    `${examples('shoal demo', 'shoal segment sales.csv', 'shoal serve --brokers 127.0.0.1:9092', 'shoal help segment')}

A flag wins over a SHOAL_* variable, and a variable over the config file.
Exit status: 0 done, 1 failed, 2 wrong usage or config.`,
  );
}
