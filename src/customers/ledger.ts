// A customer's daily totals. The hot row holds the last few days and the sums of all the rest, so
// the cost of an event and its features does not grow with the customer's history.
import { find } from '../base/sorted.js';
import { Archive, type BuyingSums } from './archive.js';
import type { ColdRows } from './cold-rows.js';
import { addBuyingDay, sumKeptDays } from './kept-purchases.js';
import { addInto, entryOn, type LedgerDay, replaceDay } from './ledger-day.js';

export interface Ledger {
  /** The days after the archive's, in order. */
  ledger: LedgerDay[];
  archive: Archive | null;
}

/** When the hot row has more than `MAX_RECENT_DAYS`, all but the last `KEPT_DAYS` are archived. */
const [MAX_RECENT_DAYS, KEPT_DAYS] = [16, 4];

function dropStaleKept(archive: Archive | null, { day, refunded }: LedgerDay): void {
  if (archive?.kept && (refunded > 0 || day <= archive.kept.sums.day)) archive.kept = undefined;
}

export function addToLedger({ ledger, archive }: Ledger, change: LedgerDay): void {
  dropStaleKept(archive, change);
  if (archive && change.day <= archive.sums.day) archive.add(change);
  else addInto(entryOn(ledger, change.day), change);
}

export function replaceDays({ ledger, archive }: Ledger, days: readonly LedgerDay[]): void {
  for (const entry of days) dropStaleKept(archive, entry);
  const archived = archive ? days.filter(({ day }) => day <= archive.sums.day) : [];
  if (archived.length > 0) archive?.replace(archived);
  for (const entry of days) if (!archive || entry.day > archive.sums.day) replaceDay(ledger, entry);
}

/** Moves days to the archive if the hot row has too many. */
export function trimLedger(totals: Ledger, cold: ColdRows, view: number): void {
  const { ledger } = totals;
  if (ledger.length <= MAX_RECENT_DAYS) return;
  totals.archive ??= new Archive(cold, view, ledger[0].day);
  for (const entry of ledger.splice(0, ledger.length - KEPT_DAYS)) {
    const { kept } = totals.archive;
    if (kept && entry.day > kept.sums.day) addBuyingDay(kept, entry);
    totals.archive.add(entry);
  }
}

/**
 * The sums of the kept purchases (see kept-purchases.ts), up to the last refund or the archive's
 * end, whichever is later. Undefined if there is no refund. The result is cached in the archive,
 * whose pages are read again only after a new refund or a change on or before that day.
 */
export function keptSumsOf(totals: Ledger): BuyingSums | undefined {
  const { ledger, archive } = totals;
  if (archive?.kept) return archive.kept;
  let last = ledger.length - 1;
  while (last >= 0 && ledger[last].refunded === 0) last--;
  if (last < 0 && !archive?.sums.refunded) return undefined;
  const upTo = last >= 0 ? ledger[last].day : (archive as Archive).sums.day;
  const kept = sumKeptDays(wholeLedger(totals), upTo);
  if (archive) archive.kept = kept;
  return kept;
}

function ledgerOn({ ledger, archive }: Ledger, day: number): LedgerDay | undefined {
  return find(ledger, 'day', day) ?? archive?.between(day, day)[0];
}

/** The last day with a sale, or undefined if there is none. */
export function lastBuyingDayOf({ ledger, archive }: Ledger): number | undefined {
  for (let i = ledger.length - 1; i >= 0; i--) if (ledger[i].lines > 0) return ledger[i].day;
  return archive?.buyingDays ? archive.lastBuyingDay : undefined;
}

export function hasSaleOn(totals: Ledger, day: number): boolean {
  const last = lastBuyingDayOf(totals);
  if (last === undefined || day >= last) return day === last;
  return (ledgerOn(totals, day)?.lines ?? 0) > 0;
}

/** Total spend, net of refunds. */
export function netOf({ ledger, archive }: Ledger): number {
  let net = archive ? archive.sums.spent - archive.sums.refunded : 0;
  for (let i = 0; i < ledger.length; i++) net += ledger[i].spent - ledger[i].refunded;
  return net;
}

export function wholeLedger({ ledger, archive }: Ledger): LedgerDay[] {
  return archive ? archive.between(archive.firstDay, archive.sums.day).concat(ledger) : ledger;
}
