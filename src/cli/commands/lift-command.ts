import type { Command } from 'commander';
import { withInputFiles } from '../input-options.js';

export function addLiftCommand(shoal: Command): void {
  withInputFiles(shoal.command('lift'))
    .description('measure a finished test that was run elsewhere, from its groups and the sales')
    .requiredOption(
      '--groups <file>',
      'a table of customer_id and group, with every customer in the test',
    )
    .requiredOption('--control <name>', 'the group that got no offer')
    .requiredOption('--from <date>', 'the first day whose sales count')
    .requiredOption('--days <n>', 'the number of days whose sales count')
    .option(
      '--margin <share>',
      'the share of revenue that is profit (default: margin in the config)',
    )
    .option('--cost <amount>', 'what an offer cost for each customer who got it (default: 0)')
    .option('--config <file>', 'a YAML config file')
    .option('--json', 'print the results as JSON')
    .addHelpText(
      'after',
      `
Examples:
  shoal lift sales.csv --groups groups.csv --control none --from 2024-03-01 --days 14
  shoal lift sales.csv --groups groups.csv --control none --from 2024-03-01 --days 14 --margin 0.3 --cost 0.05 --json`,
    )
    .action(async (files, flags) => (await import('./lift.js')).lift(files, flags));
}
