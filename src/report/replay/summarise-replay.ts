import type { Audiences } from '../../audiences/summary.js';
import { sum } from '../../base/sum.js';
import type { Cause } from '../../engine/records.js';
import type { Counted, DailyCounts, Day } from './daily-counts.js';
import type { ReplayData, Series, Totals } from './replay-data.js';

const byCause = <Value>(of: (cause: Cause) => Value): Record<Cause, Value> => ({
  event: of('event'),
  time: of('time'),
  model: of('model'),
});

function seriesOf(days: readonly (Day | undefined)[]): Series {
  const names = [...new Set(days.toReversed().flatMap((day) => [...(day?.sizes.keys() ?? [])]))];
  const byName = (part: 'sizes' | 'entries'): Record<string, number[]> =>
    Object.fromEntries(names.map((name) => [name, days.map((day) => day?.[part].get(name) ?? 0)]));
  return {
    sizes: byName('sizes'),
    entries: byName('entries'),
    moves: byCause((cause) => days.map((day) => day?.moves[cause] ?? 0)),
    firstLabels: days.map((day) => day?.firstLabels ?? 0),
  };
}

function totalsOf(dates: readonly string[], days: readonly (Day | undefined)[]): Totals {
  const { sizes, entries, moves, firstLabels } = seriesOf(days);
  const shares = days.map((day) => (day ? day.moves.model / (sum(day.sizes.values()) || 1) : 0));
  const worst = shares.reduce((most, share, i) => (share > shares[most] ? i : most), 0);
  const nameSets = days.flatMap((day) =>
    day?.names.length ? JSON.stringify(day.names.toSorted()) : [],
  );
  return {
    from: dates[0],
    days: dates.length,
    moves: byCause((cause) => sum(moves[cause])),
    firstLabels: sum(firstLabels),
    worstDay:
      shares[worst] > 0
        ? { day: dates[worst], moved: moves.model[worst], share: shares[worst] }
        : null,
    nameSets: new Set(nameSets).size,
    segments: Object.entries(entries).map(([name, daily]) => ({
      name,
      size: sizes[name][days.length - 1],
      entries: sum(daily),
      perDay: sum(daily) / dates.length,
      busiestDay: daily.reduce((a, b) => Math.max(a, b)),
    })),
  };
}

/** Without `from`, each segmentation's totals begin when it settled, or else with the first day. */
export function summariseReplay(
  { days: dates, segmentations }: DailyCounts,
  from: string | undefined,
): Pick<ReplayData, 'days' | 'segmentations'> {
  const summarise = ({ days: known, settledOn, proposals }: Counted) => {
    const days = dates.map((_, place) => known[place]);
    const start = Math.max(0, dates.indexOf(from ?? settledOn ?? ''));
    const totals = totalsOf(dates.slice(start), days.slice(start));
    return { settledOn, totals, proposals, ...seriesOf(days) };
  };
  const all = [...segmentations].map(([name, counted]) => [name, summarise(counted)]);
  return { days: dates, segmentations: Object.fromEntries(all) };
}

export function replayedAudiences(
  { days, audiences: counted }: DailyCounts,
  { audiences }: Audiences,
): ReplayData['audiences'] {
  const all = Object.entries(audiences).map(([name, summary]) => {
    const daily = (change: 'entered' | 'left'): number[] =>
      days.map((_, place) => counted.get(name)?.[change][place] ?? 0);
    return [name, { ...summary, entries: daily('entered'), exits: daily('left') }];
  });
  return Object.fromEntries(all);
}
