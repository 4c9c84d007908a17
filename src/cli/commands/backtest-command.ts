import type { Command } from 'commander';
import { withInputFiles } from '../input-options.js';

export function addBacktestCommand(shoal: Command): void {
  withInputFiles(shoal.command('backtest'))
    .description('test the spend forecast on the most recent sales in files')
    .option('--horizon <days>', 'the days to forecast (default: forecast.horizonDays, 90)')
    .option('--as-of <date>', 'ignore events after this day (default: the day of the newest event)')
    .option(
      '--cuts <n>',
      'repeat the test at this many dates, a third of a horizon apart, and average the scores',
    )
    .option('--config <file>', 'a YAML config file')
    .option('--json', 'print the scores as JSON')
    .addHelpText(
      'after',
      `
Examples:
  shoal backtest sales.csv
  shoal backtest sales.csv --cuts 4
  shoal backtest sales.csv --horizon 30 --as-of 2024-03-31 --json`,
    )
    .action(async (files, flags) => (await import('./backtest.js')).backtest(files, flags));
}
