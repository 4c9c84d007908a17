import { Points } from './points.js';

/** Numbers by column name. An indicator that is absent is 0; any other column is then missing. */
export interface Observation extends Iterable<[column: string, value: number]> {
  get(column: string): number | undefined;
}

/** An indicator stands for one level of a category, as in `education=PhD`. */
export const isIndicator = (column: string): boolean => column.includes('=');

/** An observation with a value in each of some columns. */
export class NamedRow implements Observation {
  constructor(
    readonly columns: readonly string[],
    readonly values: number[],
  ) {}

  get(column: string): number | undefined {
    return this.values[this.columns.indexOf(column)];
  }

  *[Symbol.iterator](): Iterator<[string, number]> {
    for (let i = 0; i < this.columns.length; i++) yield [this.columns[i], this.values[i]];
  }

  /** Whether these are its columns, in its order. */
  has(columns: readonly string[]): boolean {
    if (columns.length !== this.columns.length) return false;
    for (let i = 0; i < columns.length; i++) if (columns[i] !== this.columns[i]) return false;
    return true;
  }
}

/** For a list of columns: the place of each, and the row of an observation that has none of them. */
const LAYOUTS = new WeakMap<readonly string[], { places: Map<string, number>; empty: number[] }>();

/** It may be the observation's own list. `columns` must not change afterwards. */
export function rowOf(observation: Observation, columns: readonly string[]): number[] {
  if (observation instanceof NamedRow && observation.has(columns)) return observation.values;
  const layout = LAYOUTS.get(columns) ?? {
    places: new Map(columns.map((column, i) => [column, i])),
    empty: columns.map((column) => (isIndicator(column) ? 0 : Number.NaN)),
  };
  LAYOUTS.set(columns, layout);
  const row = layout.empty.slice();
  for (const [column, value] of observation) {
    const place = layout.places.get(column);
    if (place !== undefined) row[place] = value;
  }
  return row;
}

/** Points whose columns have names. A missing value is NaN. */
export class Frame extends Points {
  constructor(
    readonly columns: readonly string[],
    values: Float64Array,
  ) {
    super(columns.length, values);
  }

  static from(columns: readonly string[], observations: readonly Observation[]): Frame {
    const values = new Float64Array(observations.length * columns.length);
    for (const [i, each] of observations.entries())
      values.set(rowOf(each, columns), i * columns.length);
    return new Frame(columns, values);
  }

  /** One after another, with every column that any of them has. */
  static merge(frames: readonly Frame[]): Frame {
    const columns = [...new Set(frames.flatMap((frame) => frame.columns))];
    const parts = frames.map((frame) => frame.select(columns));
    return new Frame(columns, Points.concat(columns.length, parts).values);
  }

  select(columns: readonly string[]): Frame {
    const values = new Float64Array(this.count * columns.length);
    columns.forEach((column, to) => {
      const from = this.columns.indexOf(column);
      const absent = isIndicator(column) ? 0 : Number.NaN;
      for (let i = 0; i < this.count; i++) {
        values[i * columns.length + to] = from < 0 ? absent : this.values[i * this.width + from];
      }
    });
    return new Frame(columns, values);
  }
}
