import { count } from '../base/count-text.js';
import { sum } from '../base/sum.js';
import { printable } from '../events/refusal.js';
import type { ReplayData, ReplayedSegmentation } from '../report/replay/replay-data.js';
import { formatLift } from './audience-text.js';
import { formatTable, percent } from './table.js';

const BARS = '▁▂▃▄▅▆▇█';
const WIDTH = 24;

const daily = (value: number): string =>
  value.toLocaleString('en', { minimumFractionDigits: 1, maximumFractionDigits: 1 });

/** The means of equal stretches of days, with the largest as a full bar. */
function sparkline(values: readonly number[]): string {
  const width = Math.min(WIDTH, values.length);
  const means = Array.from({ length: width }, (_, i) => {
    const [start, end] = [i, i + 1].map((each) => Math.floor((each * values.length) / width));
    return sum(values.slice(start, end)) / (end - start);
  });
  const most = Math.max(...means) || 1;
  return means.map((mean) => BARS[Math.round((mean / most) * (BARS.length - 1))]).join('');
}

function formatSegmentation(name: string, replayed: ReplayedSegmentation): string {
  const { settledOn, totals, sizes, moves, firstLabels, proposals } = replayed;
  const { from, days, worstDay, nameSets } = totals;
  const counted = (series: number[]): string => sparkline(series.slice(-days));
  const segments = formatTable(
    [
      ['segment', 'last size', 'entries', 'a day', 'busiest day'],
      ...totals.segments.map((each) => [
        each.name,
        count(each.size),
        count(each.entries),
        daily(each.perDay),
        count(each.busiestDay),
      ]),
    ],
    ['size over time', ...totals.segments.map((each) => counted(sizes[each.name]))],
  );
  const all = sum(Object.values(totals.moves));
  const causes = formatTable(
    [
      ['transitions', 'in all', 'a day', 'of moves'],
      ...Object.entries(totals.moves).map(([cause, total]) => [
        `moved by ${cause}`,
        count(total),
        daily(total / days),
        percent(total / (all || 1)),
      ]),
      ['first labels', count(totals.firstLabels), daily(totals.firstLabels / days), ''],
    ],
    ['over time', ...[...Object.values(moves), firstLabels].map(counted)],
  );
  const worst = worstDay
    ? `The model moved most on ${worstDay.day}: ${count(worstDay.moved)}, or ${percent(worstDay.share)} of the members.`
    : 'The model moved nobody.';
  const offers = proposals.map(({ day, reason, moved, outcome, until }) => {
    const end = outcome === 'waiting' ? 'still waiting' : `${outcome} on ${until}`;
    return printable(`Proposal on ${day}, to move ${count(moved)} (${end}): ${reason}`);
  });
  return [
    `${name}: ${settledOn ? `settled on ${settledOn}` : 'still forming'}. Counted from ${from}, ${count(days)} days.`,
    segments,
    causes,
    [
      worst,
      ...(nameSets > 1 ? [`There were ${nameSets} sets of names.`] : []),
      ...(offers.length > 0 ? offers : ['No proposal came.']),
    ].join('\n'),
  ].join('\n\n');
}

function formatAudiences(audiences: ReplayData['audiences']): string[] {
  const all = Object.entries(audiences);
  if (all.length === 0) return [];
  const rows = all.map(([name, { members, entries }]) => [
    name,
    count(members),
    count(sum(entries)),
    daily(sum(entries) / entries.length),
    count(Math.max(...entries)),
  ]);
  const table = formatTable(
    [['audience', 'last size', 'entries', 'a day', 'busiest day'], ...rows],
    ['entries over time', ...all.map(([, { entries }]) => sparkline(entries))],
  );
  const lifts = all
    .filter(([, { holdout }]) => holdout > 0)
    .map(([name, each]) => `${name}, with nobody treated: ${formatLift(each)}.`);
  return [[table, ...lifts].join('\n\n')];
}

export function formatReplay({ days, segmentations, audiences, waiting }: ReplayData): string {
  return [
    `Replayed ${count(days.length)} days, from ${days[0]} to ${days.at(-1)}. An entry is a transition into a segment.`,
    ...Object.entries(segmentations).map(([name, each]) => formatSegmentation(name, each)),
    ...formatAudiences(audiences),
    ...waiting.map(({ model, shortfall }) => `${model}: no model, for want of ${shortfall}.`),
  ].join('\n\n\n');
}
