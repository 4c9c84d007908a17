import type { ColdRows, PageLayout } from './cold-rows.js';
import {
  addInto,
  differenceOf,
  emptyDay,
  entryOn,
  isEmptyDay,
  type LedgerDay,
  readDay,
  replaceDay,
  writeDay,
} from './ledger-day.js';
import { TABLES } from './row-key.js';

const DAYS_PER_PAGE = 128;
/** Each of a customer's ledgers (one per view) has its own range of this many page numbers. */
export const PAGES_PER_VIEW = 2 ** 24;

const PAGE: PageLayout<LedgerDay> = {
  table: TABLES.ledgers,
  write: (out, days) => out.list(days, writeDay),
  read: (from) => from.list(readDay),
};

const fadingOver = (days: number): number => Math.exp((-Math.LN2 * days) / 90);
const FADINGS = Float64Array.from({ length: 1_024 }, (_, days) => fadingOver(days));

/**
 * The exponential decay factor after `days`, with a half-life of 90 days. Its cube is the factor
 * for a half-life of 30 days.
 */
export const fadingOf = (days: number): number =>
  days < FADINGS.length ? FADINGS[days] : fadingOver(days);

/**
 * The log of a gap between buying days is stored as an integer multiple of this unit, so that sums
 * are exact in any order.
 */
export const LOG_GAP_UNIT = 2 ** -14;
const logGapOver = (days: number): number => Math.round(Math.log(days) / LOG_GAP_UNIT);
const LOG_GAPS = Int32Array.from({ length: 1_024 }, (_, days) => logGapOver(days));

export const logGapOf = (days: number): number =>
  days < LOG_GAPS.length ? LOG_GAPS[days] : logGapOver(days);

/** Aggregates over the buying days up to `sums.day`. See `Archive` for the fields. */
export interface BuyingSums {
  sums: Pick<LedgerDay, 'day' | 'spent'>;
  buyingDays: number;
  firstBuyingDay: number;
  lastBuyingDay: number;
  firstSpent: number;
  faded30: number;
  faded90: number;
  logGaps: number;
}

/** The older days of a ledger. The days are stored in cold pages, and their aggregates here. */
export class Archive implements BuyingSums {
  /** The sums of all archived days. `sums.day` is the last archived day. */
  sums: LedgerDay;
  firstDay: number;
  /** How many days had a sale. The next three fields are meaningless while this is 0. */
  buyingDays = 0;
  firstBuyingDay = 0;
  lastBuyingDay = 0;
  firstSpent = 0;
  /** Total spend, decayed to the last archived day with half-lives of 30 and 90 days. */
  faded30 = 0;
  faded90 = 0;
  /** A cache for `keptSumsOf`. It may cover later days than the archive does. */
  kept: BuyingSums | undefined;
  /** Undefined if it must be recomputed, because a late sale has split a gap. */
  #logGaps: number | undefined = 0;

  constructor(
    private readonly cold: ColdRows,
    /** 0 for the customer's main ledger, or else 1 + the index among their filtered ledgers. */
    private readonly view: number,
    day: number,
  ) {
    this.sums = emptyDay(day);
    this.firstDay = day;
  }

  /** The sum of the logs of the gaps between archived buying days, in `LOG_GAP_UNIT`s. */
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

  /**
   * Overwrites these days. Other pages are read only if a day has become, or is no longer, a buying
   * day.
   */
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

  /** Updates the aggregates. `entry` is the day's totals, which already include `change`. */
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

  /** The archived days from `from` to `to`, inclusive. Reads only the pages in that range. */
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

  /** Adds 1 to the day because, west of Greenwich, the first hours of 1970 fall on day -1. */
  #pageOf(day: number): number {
    return this.view * PAGES_PER_VIEW + Math.floor((day + 1) / DAYS_PER_PAGE);
  }
}
