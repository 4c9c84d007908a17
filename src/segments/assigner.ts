import type { Variables } from '../models/definitions/expression.js';
import type { Segmentation } from '../models/definitions/segmentation.js';
import { type Clusters, centresOf } from './clusters.js';
import { KnownAttributes } from './known-attributes.js';
import { groupOf, type Scores, scoresOf } from './scores.js';
import { embed, spendGuardOf, type Transform, toPoint } from './space.js';

/** A label moves only to a centre 10% nearer, or customers on a border would flip back and forth. */
export const HYSTERESIS = 0.9;
/** To go back to the segment that it has just left, with no event, it must be this much nearer. */
const RETURN_HYSTERESIS = 0.6;
/** The same, for squared distances. */
const [HELD, JUST_LEFT] = [HYSTERESIS ** 2, (HYSTERESIS / RETURN_HYSTERESIS) ** 2];

/** Where a subject stands before it is placed anew. */
export interface CurrentLabel {
  id: number;
  /** The segment that it left only days ago. */
  justLeft?: number;
}

export interface Assignment {
  id: number;
  name: string;
  /** The features in their own units, with gaps filled. */
  row: Float64Array;
  /** Squared, from the segment's centre. */
  distance: number;
}

/** Puts subjects in the segments of one version of one segmentation. */
export interface Assigner {
  readonly features: readonly string[];
  readonly segments: readonly { id: number; name: string }[];
  /** `row` has a value for each of `features`, or NaN. Its gaps may be filled in place. */
  assign(row: Float64Array, variables: Variables, current?: CurrentLabel): Assignment | undefined;
}

const NOBODY = -1;

/** Every event comes this way, so a model is laid out in typed arrays, and the loops are plain. */
export class ClusterAssigner implements Assigner {
  readonly features: readonly string[];
  readonly segments: Clusters['segments'];
  readonly #ids: Int32Array;
  readonly #centres: Float64Array;
  readonly #means: Float64Array;
  readonly #spans: Float64Array;
  readonly #transform: Transform;
  readonly #cuts: Float64Array[] | undefined;
  readonly #axes: Float64Array[] | undefined;
  readonly #scaled: Float64Array;
  readonly #point: Float64Array;
  readonly #known: KnownAttributes | undefined;
  readonly #leastKnown: number;
  readonly #guard: ReturnType<typeof spendGuardOf>;

  constructor(readonly clusters: Clusters) {
    const { features, segments, fills, logs, cuts, axes } = clusters;
    this.features = features;
    this.segments = segments;
    this.#ids = Int32Array.from(segments, ({ id }) => id);
    this.#centres = embed(clusters, centresOf(clusters)).values;
    this.#means = Float64Array.from(clusters.means);
    this.#spans = Float64Array.from(clusters.spans);
    this.#transform = { features, fills, logs: Array.from(logs) };
    this.#cuts = cuts?.map((borders) => Float64Array.from(borders));
    this.#axes = axes?.map((axis) => Float64Array.from(axis));
    this.#scaled = new Float64Array(features.length);
    this.#point = axes ? new Float64Array(axes.length) : this.#scaled;
    this.#leastKnown = clusters.leastKnown ?? 0;
    this.#known = this.#leastKnown > 0 ? new KnownAttributes(features) : undefined;
    this.#guard = spendGuardOf(clusters, segments);
  }

  assign(
    row: Float64Array,
    _variables?: Variables,
    current?: CurrentLabel,
  ): Assignment | undefined {
    if (this.#known && this.#known.mark(row) < this.#leastKnown) return undefined;
    for (let column = 0; column < row.length; column++)
      if (Number.isNaN(row[column])) row[column] = this.#transform.fills[column];
    const index = this.#place(row, current);
    const { id, name } = this.segments[index];
    return { id, name, row, distance: this.#distanceTo(index) };
  }

  /** Null unless its segments are those of RFM scores. */
  scoresOf(row: Float64Array): Scores | null {
    return this.#cuts ? scoresOf(this.#cuts, row) : null;
  }

  /** By segment, whether the row is kept out of it because its net spend is 0 or less. */
  closedTo(row: Float64Array): readonly boolean[] | undefined {
    const guard = this.#guard;
    return guard && row[guard.column] <= 0 ? guard.isClosed : undefined;
  }

  /** Squared, to each segment's centre. */
  distancesOf(row: Float64Array): number[] {
    this.#embed(row);
    return this.segments.map((_, index) => this.#distanceTo(index));
  }

  #place(row: Float64Array, current: CurrentLabel | undefined): number {
    this.#embed(row);
    if (this.#cuts) return groupOf(scoresOf(this.#cuts, row));
    return this.#nearest(current?.id ?? NOBODY, current?.justLeft ?? NOBODY, this.closedTo(row));
  }

  #embed(row: Float64Array): void {
    const scaled = this.#scaled;
    const axes = this.#axes;
    for (let i = 0; i < row.length; i++)
      scaled[i] = (toPoint(this.#transform, row[i], i) - this.#means[i]) / this.#spans[i];
    for (let axis = 0; axes && axis < axes.length; axis++) {
      let sum = 0;
      for (let i = 0; i < row.length; i++) sum += axes[axis][i] * scaled[i];
      this.#point[axis] = sum;
    }
  }

  #distanceTo(centre: number): number {
    const centres = this.#centres;
    const point = this.#point;
    let sum = 0;
    for (let i = 0, at = centre * point.length; i < point.length; i++, at++) {
      const gap = point[i] - centres[at];
      sum += gap * gap;
    }
    return sum;
  }

  #nearest(heldId: number, justLeftId: number, isClosed: readonly boolean[] | undefined): number {
    const ids = this.#ids;
    let nearest = 0;
    let least = Number.POSITIVE_INFINITY;
    for (let index = 0; index < ids.length; index++) {
      if (isClosed?.[index]) continue;
      let felt = this.#distanceTo(index);
      if (ids[index] === heldId) felt *= HELD;
      else if (ids[index] === justLeftId) felt *= JUST_LEFT;
      if (felt >= least) continue;
      least = felt;
      nearest = index;
    }
    return nearest;
  }
}

export class RuleAssigner implements Assigner {
  readonly features: readonly string[];
  readonly segments: { id: number; name: string }[];

  constructor(private readonly segmentation: Segmentation) {
    this.features = segmentation.features;
    this.segments = segmentation.rules.map(([name], id) => ({ id, name }));
  }

  assign(row: Float64Array, variables: Variables): Assignment | undefined {
    const id = this.segmentation.rules.findIndex(([, condition]) => condition.holds(variables));
    return id < 0 ? undefined : { ...this.segments[id], row, distance: 0 };
  }
}
