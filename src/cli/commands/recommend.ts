import { count } from '../../base/count-text.js';
import { Fault, UsageError } from '../../base/errors.js';
import { checkedLimit } from '../../products/recommendations/recommender.js';
import { RecommendationsFile } from '../../report/results/recommendations-file.js';
import {
  backtestRecommendations,
  type RecommendationScores,
  recommendToAll,
} from '../../runtime/files/recommend.js';
import { configFrom } from '../flags.js';
import { type FoldFlags, withFiles } from '../fold-files.js';
import { formatTable, percent } from '../table.js';

interface RecommendFlags extends FoldFlags {
  out: string;
  config?: string;
  limit?: string;
  backtest?: boolean;
  json?: boolean;
}

const NAME_THE_COLUMN = 'If the files have a column of items, name it with --columns item=HEADER.';

function formatScores({ customers, cut, asOf, limit, ...scores }: RecommendationScores): string {
  const table = formatTable([
    [`precision of ${limit}`, 'again', 'new'],
    ['Shoal', percent(scores.again.shoal), percent(scores.new.shoal)],
    ["each customer's most frequent", percent(scores.again.mostFrequent), ''],
    ['best sellers', '', percent(scores.new.bestSellers)],
  ]);
  return `${count(customers)} customers bought both by ${cut} and in the 30 days to ${asOf}.\nPrecision is the share of the suggested items that they bought in those days.\n\n${table}`;
}

export async function recommend(files: string[], flags: RecommendFlags): Promise<void> {
  const limit = checkedLimit(flags.limit, '--limit');
  if (flags.json && !flags.backtest)
    throw new UsageError('--json prints the scores of --backtest. Pass both, or neither.');
  // Recommendations read no audience, so the files need not have their attributes.
  const options = { config: { ...(await configFrom(flags)), audiences: {} }, classifiers: false };
  if (flags.backtest) {
    const scores = await withFiles(files, flags, options, (run, folded) =>
      backtestRecommendations(run, folded, limit),
    );
    if (scores.customers === 0)
      throw new Fault(
        `No customer bought an item both by ${scores.cut} and in the 30 days after it, so there is nothing to score. Pass more history. ${NAME_THE_COLUMN}`,
      );
    console.log(flags.json ? JSON.stringify(scores, null, 2) : formatScores(scores));
    return;
  }
  const file = new RecommendationsFile(flags.out);
  try {
    const hasItems = await withFiles(files, flags, options, (run, folded) =>
      recommendToAll(run, folded, limit, (rows) => file.addCustomer(rows)),
    );
    if (!hasItems)
      throw new Fault(
        `No sale names an item, so there is nothing to recommend. ${NAME_THE_COLUMN}`,
      );
    console.log(`Recommendations for ${count(file.customers)} customers are in ${file.publish()}.`);
  } finally {
    file.cleanUp();
  }
}
