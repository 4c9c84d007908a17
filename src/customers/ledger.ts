// A customer's purchases by day. The hot row holds the last few days and the sums of all the rest,
// so an event and its features cost the same after ten years as after one.
import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';
import { find, findOrInsert } from '../base/sorted.js';
import { putSigned, putUnsigned, VARINT_BYTES } from '../base/varint.js';
import type { ColdRows, PageLayout } from './cold-rows.js';
import { TABLES } from './row-key.js';

/** Everything bought and refunded on one calendar day. Money and items are ten-thousandths. */
export interface LedgerDay {
  day: number;
  /** Orders whose earliest line is on this day. */
  orders: number;
  lines: number;
  items: number;
  spent: number;
  /** Those of the orders with a line on promotion. */
  promotionOrders: number;
  promotionSpent: number;
  refunded: number;
}

export interface Ledger {
  /** The days after the archive's, in order. */
  ledger: LedgerDay[];
  archive: Archive | null;
}

/** With more days than the first, the hot row is cut back to the second. */
const [MOST_RECENT_DAYS, KEPT_DAYS] = [16, 4];
const DAYS_PER_PAGE = 128;
/** Each event filter of a customer has this many page numbers to itself. */
export const PAGES_PER_VIEW = 2 ** 24;

export const SUM_FIELDS = [
  'orders',
  'lines',
  'items',
  'spent',
  'promotionOrders',
  'promotionSpent',
  'refunded',
] as const;

export function emptyDay(day: number): LedgerDay {
  return {
    day,
    orders: 0,
    lines: 0,
    items: 0,
    spent: 0,
    promotionOrders: 0,
    promotionSpent: 0,
    refunded: 0,
  };
}

export const isEmptyDay = ({ orders, lines, refunded }: LedgerDay): boolean =>
  orders === 0 && lines === 0 && refunded === 0;

export function addInto(sums: LedgerDay, change: LedgerDay): void {
  sums.orders += change.orders;
  sums.lines += change.lines;
  sums.items += change.items;
  sums.spent += change.spent;
  sums.promotionOrders += change.promotionOrders;
  sums.promotionSpent += change.promotionSpent;
  sums.refunded += change.refunded;
}

function differenceOf(entry: LedgerDay, old: LedgerDay): LedgerDay {
  const change = emptyDay(entry.day);
  for (const field of SUM_FIELDS) change[field] = entry[field] - old[field];
  return change;
}

/** Adds the day if it is not there. Most sales are of the last day, or of a later one. */
function entryOn(days: LedgerDay[], day: number): LedgerDay {
  if (days.length === 0 || days[days.length - 1].day < day) days.push(emptyDay(day));
  const last = days[days.length - 1];
  return last.day === day ? last : findOrInsert(days, 'day', day, emptyDay);
}

/** An empty day is removed, as if it had never been. */
function replaceDay(days: LedgerDay[], entry: LedgerDay): void {
  const at = days.indexOf(entryOn(days, entry.day));
  if (isEmptyDay(entry)) days.splice(at, 1);
  else days[at] = entry;
}

/** The day is written as its distance from `after`. */
export function writeDay(out: ByteWriter, entry: LedgerDay, after = 0): void {
  const isPlain = entry.promotionOrders + entry.promotionSpent + entry.refunded === 0;
  let at = out.reserve(5 * VARINT_BYTES);
  const { bytes } = out;
  at = putSigned(bytes, at, 2 * (entry.day - after) + (isPlain ? 0 : 1));
  at = putUnsigned(bytes, at, entry.orders);
  at = putUnsigned(bytes, at, entry.lines);
  at = putUnsigned(bytes, at, entry.items);
  out.end = putUnsigned(bytes, at, entry.spent);
  if (isPlain) return;
  out.unsigned(entry.promotionOrders);
  out.unsigned(entry.promotionSpent);
  out.unsigned(entry.refunded);
}

export function readDay(from: ByteReader, after = 0): LedgerDay {
  const step = from.signed();
  const isPlain = (step & 1) === 0;
  return {
    day: after + (step >> 1),
    orders: from.unsigned(),
    lines: from.unsigned(),
    items: from.unsigned(),
    spent: from.unsigned(),
    promotionOrders: isPlain ? 0 : from.unsigned(),
    promotionSpent: isPlain ? 0 : from.unsigned(),
    refunded: isPlain ? 0 : from.unsigned(),
  };
}

export function writeDays(out: ByteWriter, days: readonly LedgerDay[]): void {
  out.unsigned(days.length);
  for (let i = 0; i < days.length; i++) writeDay(out, days[i], i > 0 ? days[i - 1].day : 0);
}

export function readDays(from: ByteReader): LedgerDay[] {
  const days: LedgerDay[] = [];
  for (let left = from.count(), after = 0; left > 0; left--) {
    const entry = readDay(from, after);
    days.push(entry);
    after = entry.day;
  }
  return days;
}

const PAGE: PageLayout<LedgerDay> = {
  table: TABLES.ledgers,
  write: (out, days) => out.list(days, writeDay),
  read: (from) => from.list(readDay),
};

const fadingOver = (days: number): number => Math.exp((-Math.LN2 * days) / 90);
const FADINGS = Float64Array.from({ length: 1_024 }, (_, days) => fadingOver(days));

/** What is left of an amount that halves every 90 days. Its cube halves every 30. */
export const fadingOf = (days: number): number =>
  days < FADINGS.length ? FADINGS[days] : fadingOver(days);

/** The logs of gaps are whole multiples of this, so that their sum owes nothing to its order. */
export const LOG_GAP_UNIT = 2 ** -14;
const logGapOver = (days: number): number => Math.round(Math.log(days) / LOG_GAP_UNIT);
const LOG_GAPS = Int32Array.from({ length: 1_024 }, (_, days) => logGapOver(days));

export const logGapOf = (days: number): number =>
  days < LOG_GAPS.length ? LOG_GAPS[days] : logGapOver(days);

/** The older days of a ledger: their sums, and the way to their pages. */
export class Archive {
  /** Its `day` is the last day that is archived. */
  sums: LedgerDay;
  firstDay: number;
  /** How many days had a sale. The next three mean nothing while it is 0. */
  buyingDays = 0;
  firstBuyingDay = 0;
  lastBuyingDay = 0;
  firstSpent = 0;
  /** All spend, faded to the last day. */
  faded30 = 0;
  faded90 = 0;
  /** Undefined if it must be recomputed, because a late sale has split a gap. */
  #logGaps: number | undefined = 0;

  constructor(
    private readonly cold: ColdRows,
    /** 0 for the customer's own ledger, or else one more than the place among their filtered ones. */
    private readonly view: number,
    day: number,
  ) {
    this.sums = emptyDay(day);
    this.firstDay = day;
  }

  /** The sum of the logs of the gaps between its buying days. */
  get logGaps(): number {
    this.#logGaps ??= this.between(this.firstDay, this.sums.day)
      .filter(({ lines }) => lines > 0)
      .reduce((sum, { day }, i, days) => (i > 0 ? sum + logGapOf(day - days[i - 1].day) : 0), 0);
    return this.#logGaps;
  }

  set logGaps(known: number) {
    this.#logGaps = known;
  }

  add(change: LedgerDay): void {
    const { day } = change;
    const entry = entryOn(this.cold.change(PAGE, this.#pageOf(day)), day);
    addInto(entry, change);
    this.#count(change, entry);
  }

  /** Sets these days. It reads the other pages only if a day has begun or ceased to be a buying day. */
  replace(days: readonly LedgerDay[]): void {
    let isReshaped = false;
    for (const entry of days) {
      const page = this.cold.change(PAGE, this.#pageOf(entry.day));
      const old = entryOn(page, entry.day);
      replaceDay(page, entry);
      isReshaped ||= old.lines > 0 !== entry.lines > 0;
      if (!isEmptyDay(old) || !isEmptyDay(entry)) this.#count(differenceOf(entry, old), entry);
    }
    if (isReshaped) this.#recount();
  }

  #recount(): void {
    this.sums = emptyDay(this.sums.day);
    Object.assign(this, { buyingDays: 0, faded30: 0, faded90: 0, logGaps: 0 });
    for (const entry of this.between(this.firstDay, this.sums.day)) this.#count(entry, entry);
  }

  /** `entry` is the day that `change` has been added to. */
  #count(change: LedgerDay, entry: LedgerDay): void {
    const { day, spent } = change;
    if (entry.lines === change.lines && change.lines > 0) {
      const isOnly = this.buyingDays++ === 0;
      if (!isOnly) this.#addGapTo(day);
      if (isOnly || day < this.firstBuyingDay) this.firstBuyingDay = day;
      if (isOnly || day > this.lastBuyingDay) this.lastBuyingDay = day;
    }
    addInto(this.sums, change);
    if (day === this.firstBuyingDay) this.firstSpent = entry.spent;
    const last = Math.max(day, this.sums.day);
    const [before, own] = [fadingOf(last - this.sums.day), fadingOf(last - day)];
    this.faded30 = Math.max(0, this.faded30 * before ** 3 + spent * own ** 3);
    this.faded90 = Math.max(0, this.faded90 * before + spent * own);
    this.sums.day = last;
    this.firstDay = Math.min(this.firstDay, day);
  }

  #addGapTo(day: number): void {
    const gap = Math.max(day - this.lastBuyingDay, this.firstBuyingDay - day);
    this.#logGaps =
      gap > 0 && this.#logGaps !== undefined ? this.#logGaps + logGapOf(gap) : undefined;
  }

  /** Both days are included. It reads only the pages that they span. */
  between(from: number, to: number): LedgerDay[] {
    const days: LedgerDay[] = [];
    if (from > this.sums.day || to < this.firstDay) return days;
    const last = this.#pageOf(Math.min(to, this.sums.day));
    for (let page = this.#pageOf(Math.max(from, this.firstDay)); page <= last; page++)
      for (const entry of this.cold.read(PAGE, page))
        if (entry.day >= from && entry.day <= to) days.push(entry);
    return days;
  }

  clear(): void {
    for (let page = this.#pageOf(this.firstDay); page <= this.#pageOf(this.sums.day); page++)
      this.cold.replace(PAGE, page, []);
  }

  /** West of Greenwich, the first hours of 1970 fall on day -1. */
  #pageOf(day: number): number {
    return this.view * PAGES_PER_VIEW + Math.floor((day + 1) / DAYS_PER_PAGE);
  }
}

export function addToLedger({ ledger, archive }: Ledger, change: LedgerDay): void {
  if (archive && change.day <= archive.sums.day) archive.add(change);
  else addInto(entryOn(ledger, change.day), change);
}

export function replaceDays({ ledger, archive }: Ledger, days: readonly LedgerDay[]): void {
  const archived = archive ? days.filter(({ day }) => day <= archive.sums.day) : [];
  if (archived.length > 0) archive?.replace(archived);
  for (const entry of days) if (!archive || entry.day > archive.sums.day) replaceDay(ledger, entry);
}

/** Moves days to the archive if the hot row has too many. */
export function trimLedger(held: Ledger, cold: ColdRows, view: number): void {
  const { ledger } = held;
  if (ledger.length <= MOST_RECENT_DAYS) return;
  held.archive ??= new Archive(cold, view, ledger[0].day);
  for (const entry of ledger.splice(0, ledger.length - KEPT_DAYS)) held.archive.add(entry);
}

function ledgerOn({ ledger, archive }: Ledger, day: number): LedgerDay | undefined {
  return find(ledger, 'day', day) ?? archive?.between(day, day)[0];
}

/** The last day with a sale, or undefined if there is none. */
export function lastBuyingDayOf({ ledger, archive }: Ledger): number | undefined {
  for (let i = ledger.length - 1; i >= 0; i--) if (ledger[i].lines > 0) return ledger[i].day;
  return archive?.buyingDays ? archive.lastBuyingDay : undefined;
}

export function hasSaleOn(held: Ledger, day: number): boolean {
  const last = lastBuyingDayOf(held);
  if (last === undefined || day >= last) return day === last;
  return (ledgerOn(held, day)?.lines ?? 0) > 0;
}

/** All that was spent, less all that was refunded. */
export function netOf({ ledger, archive }: Ledger): number {
  let net = archive ? archive.sums.spent - archive.sums.refunded : 0;
  for (let i = 0; i < ledger.length; i++) net += ledger[i].spent - ledger[i].refunded;
  return net;
}

export function wholeLedger({ ledger, archive }: Ledger): LedgerDay[] {
  return archive ? archive.between(archive.firstDay, archive.sums.day).concat(ledger) : ledger;
}
