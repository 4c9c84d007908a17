import type { Command } from 'commander';
import { withInputFiles } from '../input-options.js';

export function addRecommendCommand(shoal: Command): void {
  withInputFiles(shoal.command('recommend'))
    .description('list what each customer is due to buy again, and what they have not tried')
    .option('--out <dir>', 'the folder for recommendations.csv', 'shoal-out')
    .option('--limit <n>', "the number of items in each of a customer's two lists (default: 5)")
    .option('--backtest', 'hide the last 30 days, and score the recommendations on them')
    .option('--json', 'print the scores of --backtest as JSON')
    .option('--as-of <date>', 'ignore events after this day (default: the day of the newest event)')
    .option('--config <file>', 'a YAML config file')
    .addHelpText(
      'after',
      `
Examples:
  shoal recommend sales.csv --out offers
  shoal recommend sales.csv --backtest`,
    )
    .action(async (files, flags) => (await import('./recommend.js')).recommend(files, flags));
}
