import { textOrder } from '../../base/text-order.js';
import { type Sampler, withAges } from '../../engine/sampler.js';
import { SPEND_COLUMNS } from '../../forecast/spend-forecast.js';
import { Frame, type Observation } from '../../math/frame.js';
import { Points } from '../../math/points.js';
import type { Presence } from '../../models/definitions/columns.js';
import { SPEND } from '../../models/model.js';

/** One partition's rows of a model's sample. */
export interface SamplePart {
  keys: string[];
  values: Float64Array;
}

/** Attributes may have a column for each customer, and then the rows stay as they are. */
const MOST_PACKED_COLUMNS = 64;

/**
 * What one partition has drawn for a model, until its columns have been chosen. It is packed at
 * once, so that the collector need not move the objects of every row.
 */
export class DrawnRows {
  readonly presence: Presence;
  readonly keys: string[];
  readonly #rows: Frame | Observation[];

  constructor(sampler: Sampler, model: string) {
    const rows = sampler.rowsOf(model);
    const observations = rows.map(({ observation }) => observation);
    this.presence = sampler.presenceOf(model);
    this.keys = rows.map(({ customerId, itemId }) => `${customerId}\0${itemId}`);
    const columns = model === SPEND ? SPEND_COLUMNS : [...this.presence.keys()];
    const isPacked = columns.length > 0 && columns.length <= MOST_PACKED_COLUMNS;
    this.#rows = isPacked ? Frame.from(columns, observations) : observations;
  }

  partOf(columns: readonly string[]): SamplePart {
    const rows = this.#rows;
    const frame = rows instanceof Frame ? rows.select(columns) : Frame.from(columns, rows);
    return { keys: this.keys, values: withAges(frame).values };
  }
}

/** In the order of the ids, so that a fit owes nothing to how the customers were spread. */
export function poolOf(columns: readonly string[], parts: readonly SamplePart[]): Frame {
  const keys = parts.flatMap((part) => part.keys);
  const all = Points.concat(
    columns.length,
    parts.map(({ values }) => new Points(columns.length, values)),
  );
  return new Frame(columns, all.pick(textOrder(keys)).values);
}
