// Missing sales look exactly like customers who have gone quiet. So if a stretch without sales is
// implausible at the shop's usual rate, the watermark is held. The hold ends when the sales arrive,
// when trade has been normal again for some days, or when a person confirms that the shop was
// closed.
import { sumOf } from '../base/sum.js';
import { MS_PER_DAY } from '../events/calendar.js';
import { type BuyerCounts, findGaps, usualBuyers } from './buyer-counts.js';

/** A hold ends only after no sale for the gap has arrived for this long, since more may follow. */
const QUIET_MS = 10_000;
/** Once a gap has at least this share of its usual buyers, the wait is `QUIET_MS`. */
const FILLED_SHARE = 0.9;
/**
 * The wait doubles for each further share of this size that is missing. It is about 4 minutes if
 * two thirds of the usual buyers have arrived, and 43 minutes if half have.
 */
const SHARE_STEP = 0.05;

/** Committed with the rows. */
export interface GapProgress {
  /** The days before this one are accepted as complete. Null until an event has had a date. */
  checkedUpTo: number | null;
  /** The days that were empty when they were first checked. Time is held while there are any. */
  emptyDays: number[];
}

/** A gap, as it is reported to operators. */
export interface Gap {
  firstDay: number;
  lastDay: number;
  buyers: number;
  usualBuyers: number;
}

export class GapHold {
  #fill = { buyers: -1, changedAt: 0 };
  /** The last day that was found to have no gap before it. */
  #clearedDay = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly progress: GapProgress,
    /** The buyer counts of the whole deployment. Undefined until every partition has reported. */
    public counts: BuyerCounts | undefined,
  ) {}

  get isHeld(): boolean {
    return this.progress.emptyDays.length > 0;
  }

  get gap(): Gap | null {
    const { emptyDays } = this.progress;
    if (!this.isHeld) return null;
    return {
      firstDay: emptyDays[0],
      lastDay: emptyDays[emptyDays.length - 1],
      ...this.#totalsOf(emptyDays),
    };
  }

  /**
   * Whether the watermark may advance to `today`. This never starts a hold, because a batch may be
   * only partly folded; `review` does that.
   */
  allows(today: number): boolean {
    const { progress, counts } = this;
    if (this.isHeld) return false;
    progress.checkedUpTo ??= today;
    if (today <= Math.max(this.#clearedDay, progress.checkedUpTo)) return true;
    if (!counts) return false;
    const { checkedUpTo, emptyDays } = findGaps(counts, progress.checkedUpTo, today);
    if (emptyDays.length > 0) return false;
    progress.checkedUpTo = checkedUpTo;
    this.#clearedDay = today;
    return true;
  }

  /** Starts, shortens or ends a hold, given that day `today` has begun. */
  review(today: number, wallTime: number): void {
    const { progress, counts } = this;
    if (!counts || progress.checkedUpTo === null) return;
    if (!this.isHeld && today <= this.#clearedDay) return;
    const end = Math.max(today, (progress.emptyDays.at(-1) ?? 0) + 1);
    const found = findGaps(counts, progress.checkedUpTo, end);
    const stillEmpty = new Set(found.emptyDays);
    const days = [...new Set([...progress.emptyDays, ...stillEmpty])].sort((a, b) => a - b);
    progress.emptyDays = days;
    if (days.length === 0) return;

    const { buyers } = this.#totalsOf(days);
    // A wall clock that was set back must not extend the wait.
    if (buyers !== this.#fill.buyers || wallTime < this.#fill.changedAt)
      this.#fill = { buyers, changedAt: wallTime };
    const filled = days.filter((day) => day < found.checkedUpTo && !stillEmpty.has(day));
    if (wallTime - this.#fill.changedAt < this.#quietMsFor(filled)) return;
    this.acceptUpTo(found.checkedUpTo);
    if (!found.hasGap) this.#end();
  }

  /** Accepts the days before this one as complete, regardless of their sales. */
  acceptUpTo(day: number): void {
    const { progress } = this;
    progress.checkedUpTo = Math.max(progress.checkedUpTo ?? day, day);
    progress.emptyDays = progress.emptyDays.filter((each) => each >= day);
    if (!this.isHeld) this.#end();
  }

  #end(): void {
    this.progress.emptyDays = [];
    this.#fill = { buyers: -1, changedAt: 0 };
  }

  #totalsOf(days: readonly number[]): Pick<Gap, 'buyers' | 'usualBuyers'> {
    const { counts = {}, progress } = this;
    return {
      buyers: sumOf(days, (day) => counts[day] ?? 0),
      usualBuyers: Math.round(
        sumOf(days, (day) => usualBuyers(counts, day, progress.checkedUpTo ?? day)),
      ),
    };
  }

  /**
   * How long to wait for more sales. The fewer have arrived, the more likely it is that another
   * till has yet to send its own.
   */
  #quietMsFor(filledDays: readonly number[]): number {
    const { buyers, usualBuyers } = this.#totalsOf(filledDays);
    const shortfall = usualBuyers > 0 ? Math.max(0, FILLED_SHARE - buyers / usualBuyers) : 0;
    return Math.min(MS_PER_DAY, QUIET_MS * 2 ** (shortfall / SHARE_STEP));
  }
}
