/** Rows of equal width, end to end in one array. */
export class Points {
  readonly count: number;

  constructor(
    readonly width: number,
    readonly values: Float64Array,
  ) {
    this.count = width > 0 ? values.length / width : 0;
  }

  static of(width: number, rows: readonly ArrayLike<number>[]): Points {
    const values = new Float64Array(rows.length * width);
    for (let i = 0; i < rows.length; i++) values.set(rows[i], i * width);
    return new Points(width, values);
  }

  static concat(width: number, parts: readonly Points[]): Points {
    const values = new Float64Array(parts.reduce((sum, part) => sum + part.values.length, 0));
    let at = 0;
    for (const part of parts) {
      values.set(part.values, at);
      at += part.values.length;
    }
    return new Points(width, values);
  }

  /** A view, not a copy. */
  row(index: number): Float64Array {
    return this.values.subarray(index * this.width, (index + 1) * this.width);
  }

  column(index: number): Float64Array {
    const column = new Float64Array(this.count);
    for (let i = 0; i < this.count; i++) column[i] = this.values[i * this.width + index];
    return column;
  }

  pick(indexes: readonly number[]): Points {
    const { width, values } = this;
    const picked = new Float64Array(indexes.length * width);
    for (let i = 0; i < indexes.length; i++) {
      for (let column = 0; column < width; column++)
        picked[i * width + column] = values[indexes[i] * width + column];
    }
    return new Points(width, picked);
  }

  rows(): number[][] {
    const { width, values } = this;
    return Array.from({ length: this.count }, (_, i) => {
      const row: number[] = [];
      for (let at = i * width; at < (i + 1) * width; at++) row.push(values[at]);
      return row;
    });
  }

  /** A view, not a copy. */
  slice(start: number, end: number): Points {
    return new Points(this.width, this.values.subarray(start * this.width, end * this.width));
  }

  map(change: (value: number, column: number) => number): Points {
    const { width, values } = this;
    const changed = new Float64Array(values.length);
    for (let i = 0; i < values.length; )
      for (let column = 0; column < width; column++, i++) changed[i] = change(values[i], column);
    return new Points(width, changed);
  }

  /** The squared Euclidean distance from row `index` to a row of `other`. */
  distance(index: number, other: Points, otherIndex: number): number {
    const { width, values } = this;
    const others = other.values;
    let sum = 0;
    for (let a = index * width, b = otherIndex * width, end = a + width; a < end; a++, b++) {
      const difference = values[a] - others[b];
      sum += difference * difference;
    }
    return sum;
  }

  /** The number of different rows, counted no further than `enough`. */
  distinct(enough: number): number {
    const seen = new Set<string>();
    for (let i = 0; i < this.count && seen.size < enough; i++) seen.add(this.row(i).join());
    return seen.size;
  }
}
