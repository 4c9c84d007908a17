// Makes the counters of a restored partition from those of the old ones. Every field has a rule, so a
// new field is a compile error here until someone has decided what becomes of it.
import { sumOf } from '../../base/sum.js';
import { sumBuyerCounts } from '../../engine/buyer-counts.js';
import { type LoadStatus, NO_LOAD } from '../../engine/history-load.js';
import { NOTHING_PUBLISHED, type Progress } from '../../engine/progress.js';
import type { Undo } from '../../engine/undo.js';
import { HASHES } from '../../store/row-store.js';
import type { NewPartition } from './partitions.js';

const PHASES: LoadStatus['phase'][] = ['folding', 'folded', 'labelling', 'over'];

function extreme<Value extends number | null>(
  pick: (...values: number[]) => number,
  values: readonly Value[],
): Value {
  const known = values.filter((value) => value !== null) as number[];
  return (known.length > 0 ? pick(...known) : null) as Value;
}

/** A partition with no customers may not have caught up with a change of config, and does not count. */
function withCustomers(all: readonly Progress[]): readonly Progress[] {
  const used = all.filter(({ customers }) => customers > 0);
  return used.length > 0 ? used : all;
}

const hasSameProducts = (a: Progress['products'], b: Progress['products']): boolean =>
  a.digest === b.digest && a.filters === b.filters;

/** The product epoch of all restored partitions. It is above 0 if any customer's totals may be out of date. */
export function mergeProducts(all: readonly Progress[]): Progress['products'] {
  const used = withCustomers(all).map(({ products }) => products);
  const isAgreed = used.every((each) => hasSameProducts(each, used[0]));
  return { ...used[0], epoch: Math.max(isAgreed ? 0 : 1, ...used.map(({ epoch }) => epoch)) };
}

/** A customer's epoch in a restored partition. With 0, totals that were out of date are still computed again. */
export const restoredEpoch = (
  epoch: number,
  old: Progress['products'],
  merged: Progress['products'],
): number => (epoch === old.epoch && hasSameProducts(old, merged) ? merged.epoch : 0);

/** A load of history goes on from the phase of the slowest partition. */
function mergeLoads(all: readonly Progress[], customers: number): LoadStatus {
  const number = Math.max(...all.map(({ load }) => load.number));
  const loads = all.map(({ load }) => load).filter((load) => load.number === number);
  if (loads.every(({ phase }) => phase === 'over')) return { ...NO_LOAD, number };
  const slowest = Math.min(...loads.map(({ phase }) => PHASES.indexOf(phase)));
  const share = customers / (sumOf(all, (each) => each.customers) || 1);
  return {
    number,
    phase: loads.length < all.length ? 'folding' : PHASES[slowest],
    isSaidDone: loads.some(({ isSaidDone }) => isSaidDone),
    changed: Math.ceil(share * sumOf(loads, ({ changed }) => changed)),
    customers,
    newest: extreme(
      Math.max,
      all.map(({ newest }) => newest),
    ),
  };
}

/** An undo that was under way goes on from the slowest partition's hash. Walking a customer twice changes nothing. */
function mergeUndos(all: readonly Progress[], own: readonly Progress[]): Undo[] {
  const undos = all.flatMap((each) => each.undos).filter(({ isDryRun }) => !isDryRun);
  return [...new Map(undos.map((undo) => [undo.id, undo])).values()].map((undo) => {
    const copiesIn = (partitions: readonly Progress[]): Undo[] =>
      partitions.flatMap((each) => each.undos.filter(({ id }) => id === undo.id));
    const copies = copiesIn(all);
    const next = Math.min(...copies.map((each) => each.next));
    const sum = (name: keyof Undo['counts']): number =>
      sumOf(copiesIn(own), ({ counts }) => counts[name]);
    return {
      ...undo,
      next: next < HASHES && copies.length < all.length ? 0 : next,
      counts: { customers: sum('customers'), sales: sum('sales'), money: sum('money') },
    };
  });
}

/** `own` are the old partitions whose sums this one takes over. Each old partition is `own` to one new one. */
export function mergeProgress(
  all: readonly Progress[],
  own: readonly Progress[],
  counts: NewPartition['counts'],
): Progress {
  type Numeric = {
    [K in keyof Progress]: Progress[K] extends number | null ? K : never;
  }[keyof Progress];
  const most = <K extends Numeric>(key: K): Progress[K] =>
    extreme(
      Math.max,
      all.map((each) => each[key]),
    );
  const least = <K extends Numeric>(key: K): Progress[K] =>
    extreme(
      Math.min,
      all.map((each) => each[key]),
    );
  const used = withCustomers(all);
  // All partitions look for gaps in the same counts, so the others would soon agree with the furthest.
  const [gaps] = all
    .map((each) => each.gaps)
    .sort(
      (a, b) =>
        (b.checkedUpTo ?? 0) - (a.checkedUpTo ?? 0) || b.emptyDays.length - a.emptyDays.length,
    );
  const settled = Object.entries(used[0].audiences).filter(([name, signature]) =>
    used.every(({ audiences }) => audiences[name] === signature),
  );
  return {
    ...counts,
    foldSettings: used[0].foldSettings,
    now: most('now'),
    readAt: most('readAt'),
    // A partition's watermark passes only what the whole deployment has read.
    watermark: most('watermark'),
    currency: all.find(({ currency }) => currency !== null)?.currency ?? null,
    buyers: sumBuyerCounts(own.map(({ buyers }) => buyers)),
    gaps,
    newest: most('newest'),
    oldest: least('oldest'),
    tradingDays: most('tradingDays'),
    hasBrowsing: all.some(({ hasBrowsing }) => hasBrowsing),
    // So that no transition gets the id of an earlier one.
    transitions: most('transitions'),
    audiences: Object.fromEntries(settled),
    profiles: most('profiles'),
    sweptDay: least('sweptDay'),
    published: NOTHING_PUBLISHED,
    load: mergeLoads(all, counts.customers),
    products: mergeProducts(all),
    undos: mergeUndos(all, own),
    carriedUpTo: most('carriedUpTo'),
    upgradedUpTo: most('upgradedUpTo'),
    // No backup is taken while any of these is under way.
    rebuild: null,
    convertedUpTo: null,
    spelledUpTo: null,
    countedUpTo: null,
  };
}
