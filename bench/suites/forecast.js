// The error of the spend forecast beside BG/NBD × Gamma-Gamma's and LightGBM's, on the same rolling
// cuts of real sales. Nothing is timed or drawn at random, so --runs and --scale do not apply.
import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { count, printTable, timed } from '../measure.js';
import { startPython } from '../python.js';

const SHOAL = fileURLToPath(new URL('../../bin/shoal.js', import.meta.url));
const HORIZON_DAYS = 90;
/** As `shoal backtest` spaces its cuts. */
const STEP_DAYS = HORIZON_DAYS / 3;
const MOST_CUTS = 6;
const PEERS = { bgnbd: 'BG/NBD × Gamma-Gamma', lightgbm: 'LightGBM' };
const ONE_THREAD = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
const PUBLIC_FILES = [
  { name: 'online-retail', file: 'online-retail-2009-2010.csv.gz', layout: 'onlineRetail' },
  { name: 'cdnow', file: 'CDNOW_master.txt', layout: 'cdnow' },
];

function publicDataSets() {
  const folder = process.env.SHOAL_DATASETS;
  return PUBLIC_FILES.flatMap(({ name, file, layout }) => {
    if (folder && existsSync(join(folder, file)))
      return [{ name, layout, path: join(folder, file) }];
    console.error(`Skipping ${name}: SHOAL_DATASETS does not name a folder with ${file}.`);
    return [];
  });
}

function dataSetsIn(folder) {
  const files = readdirSync(folder).filter((file) => file.endsWith('.csv'));
  if (files.length === 0)
    throw new Error(`${folder} has no .csv file. --sales takes a folder of customer,date,amount.`);
  return files
    .toSorted()
    .map((file) => ({ name: basename(file, '.csv'), layout: 'plain', path: join(folder, file) }));
}

/** Adds Shoal's RMSE to each of the peers' cuts, having checked that it scored the same thing. */
async function withShoal({ name, path }, peerCuts) {
  const flags = ['--horizon', HORIZON_DAYS, '--cuts', peerCuts.length, '--json'].map(String);
  const { stdout } = await timed(process.execPath, [SHOAL, 'backtest', path, ...flags]);
  const { cuts } = JSON.parse(stdout);
  const describe = (cut) => `${cut.customers} customers who spent ${cut.spent} to ${cut.asOf}`;
  return peerCuts.map((theirs, i) => {
    const own = cuts[i];
    const agree =
      own.asOf === theirs.asOf &&
      own.customers === theirs.customers &&
      Math.abs(own.spent - theirs.spent) < 0.01;
    if (!agree)
      throw new Error(`${name}: Shoal scored ${describe(own)}, and the peers ${describe(theirs)}.`);
    return { ...theirs, shoal: own.shoal.rmse };
  });
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

const byPeer = (figureOf) =>
  Object.fromEntries(Object.keys(PEERS).map((peer) => [peer, figureOf(peer)]));

const fourDigits = (value) =>
  value.toLocaleString('en', { minimumSignificantDigits: 4, maximumSignificantDigits: 4 });

function printScores(scored, ratios, overall) {
  printTable(
    `RMSE of spend in the ${HORIZON_DAYS} days after each cut`,
    ['data', 'as of', 'customers', 'spent', 'Shoal', ...Object.values(PEERS)],
    scored.flatMap(({ name, cuts }) =>
      cuts.map((cut) => [
        name,
        cut.asOf,
        count(cut.customers),
        count(cut.spent),
        ...['shoal', ...Object.keys(PEERS)].map((contender) => fourDigits(cut[contender])),
      ]),
    ),
  );
  const cells = (ratio) => Object.values(ratio).map((value) => value.toFixed(3));
  printTable(
    "Shoal's RMSE ÷ the peer's, as a mean over cuts. Below 1, Shoal is better",
    ['data', 'cuts', ...Object.values(PEERS)],
    [
      ...scored.map(({ name, cuts }, i) => [name, cuts.length, ...cells(ratios[i])]),
      ['mean of the data sets', '', ...cells(overall)],
    ],
  );
  console.log('\nAt every cut, all three scored as many customers and the same true total.');
}

export async function run({ sales }) {
  const dataSets = [...publicDataSets(), ...(sales ? dataSetsIn(sales) : [])];
  if (dataSets.length === 0) return {};
  const args = [HORIZON_DAYS, STEP_DAYS, MOST_CUTS].map(String);
  const peers = startPython('spend_forecasts.py', args, ONE_THREAD, 'requirements-forecast.txt');
  const scored = [];
  try {
    for (const dataSet of dataSets) {
      const { name, path, layout } = dataSet;
      console.error(`Forecasting ${name}`);
      const { answer } = await peers.ask({ path, layout });
      if (answer.length === 0)
        throw new Error(`${path} is too short: a cut needs ${3 * HORIZON_DAYS} days of sales.`);
      scored.push({ name, cuts: await withShoal(dataSet, answer) });
    }
  } finally {
    await peers.stop();
  }

  const ratios = scored.map(({ cuts }) =>
    byPeer((peer) => mean(cuts.map((cut) => cut.shoal / cut[peer]))),
  );
  const overall = byPeer((peer) => mean(ratios.map((ratio) => ratio[peer])));
  printScores(scored, ratios, overall);
  return Object.fromEntries([
    ...scored.flatMap(({ name, cuts }, i) => [
      ...cuts.map((cut) => [
        `forecastRmse ${name} ${cut.asOf}`,
        { shoal: cut.shoal, ...byPeer((peer) => cut[peer]) },
      ]),
      [`forecastRmseRatio ${name}`, ratios[i]],
    ]),
    ['forecastRmseRatio', overall],
  ]);
}
