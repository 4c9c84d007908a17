// Which attributes a member has a value for. A one-hot attribute is all zeros both for "none of these
// levels" and for "not known", and the second must decide neither a persona nor its name.
import { Frame, isIndicator } from '../math/frame.js';
import { quantiles } from '../math/quantiles.js';

const NO_VALUE =
  /=\s*(|-+|\?|n\/a|#n\/a|null|undefined|unknown|none\/unknown|unspecified|not (known|given|specified|stated))\s*$/i;
/** The best-described tenth of the customers show how much there is to know. */
const WELL_DESCRIBED = 0.9;

/** Whether a column is a level that says that there is no value, as `income=Unknown` does. */
const isNoValue = (column: string): boolean => NO_VALUE.test(column);

export class KnownAttributes {
  /** The places of each attribute's columns. */
  readonly #groups: number[][];
  readonly #isIndicator: boolean[];

  constructor(columns: readonly string[]) {
    const byName = new Map<string, number[]>();
    for (const [place, column] of columns.entries()) {
      const [name] = column.split('=');
      if (!isNoValue(column)) byName.set(name, [...(byName.get(name) ?? []), place]);
    }
    this.#groups = [...byName.values()];
    this.#isIndicator = columns.map(isIndicator);
  }

  /** Sets every column of an unknown attribute to NaN, and returns how many attributes are known. */
  mark(row: Float64Array): number {
    let count = 0;
    for (const places of this.#groups) {
      let isKnown = false;
      for (let i = 0; i < places.length && !isKnown; i++)
        isKnown = this.#isIndicator[places[i]] ? row[places[i]] > 0 : !Number.isNaN(row[places[i]]);
      if (isKnown) count++;
      else for (const place of places) row[place] = Number.NaN;
    }
    return count;
  }
}

/** A copy with NaN for all that is unknown and no levels such as `Unknown`, and each row's count of known attributes. */
export function markUnknown(frame: Frame): { marked: Frame; counts: number[] } {
  const marked = frame.select(frame.columns.filter((column) => !isNoValue(column)));
  const known = new KnownAttributes(marked.columns);
  const counts = Array.from({ length: frame.count }, (_, i) => known.mark(marked.row(i)));
  return { marked, counts };
}

/** A persona needs more than half as many attributes as a well-described customer has. */
export function leastKnownOf(counts: readonly number[]): number {
  const some = Float64Array.from(counts).filter((count) => count > 0);
  return some.length === 0 ? 1 : Math.floor(quantiles(some, [WELL_DESCRIBED])[0] / 2) + 1;
}

/** The rows with at least so many known attributes. With 0, the frame as it is. */
export function withEnoughKnown(frame: Frame, leastKnown: number): Frame {
  if (leastKnown === 0) return frame;
  const { marked, counts } = markUnknown(frame);
  const rows = [...counts.keys()].filter((i) => counts[i] >= leastKnown);
  return new Frame(marked.columns, marked.pick(rows).values);
}
