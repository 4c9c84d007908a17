// The recommendation model as it is published, and as it is unpacked for use. Its tables take one
// byte a number, in base64, so that a model of 20,000 items fits in one Kafka message.
import { FACTORS, type ItemAffinity, NEIGHBOURS } from '../../math/item-affinity.js';
import { COUNT_COLUMNS } from './item-sales.js';

export interface RecommendationModel {
  /** How many customers it was fitted to, and their mean number of related items. */
  customers: number;
  meanItems: number;
  /** The best sellers first. The first of them are the related items, which have an affinity. */
  itemIds: string[];
  /** For each item, `COUNT_COLUMNS` bytes of 16 × ln(1 + 2 × count). */
  counts: string;
  /** For each related item, `AFFINITY_BYTES`: see `packAffinity`. */
  affinity: string;
  /** The weights of the two rankers. */
  againWeights: number[];
  newWeights: number[];
}

const COUNT_STEPS = 16;
/** Two float scales, then signed bytes of factors and of weights, then 16-bit neighbours. */
const [FACTORS_AT, WEIGHTS_AT, NEIGHBOURS_AT] = [8, 8 + FACTORS, 8 + FACTORS + NEIGHBOURS];
const AFFINITY_BYTES = NEIGHBOURS_AT + 2 * NEIGHBOURS;

const bytesOf = (base64: string): Buffer => Buffer.from(base64, 'base64');

export const packCounts = (counts: readonly number[]): string =>
  Buffer.from(
    counts.map((count) => Math.min(255, Math.round(COUNT_STEPS * Math.log1p(2 * count)))),
  ).toString('base64');

export function unpackCounts({ counts }: RecommendationModel): Float32Array {
  const byByte = Float32Array.from({ length: 256 }, (_, i) => Math.expm1(i / COUNT_STEPS) / 2);
  const unpacked = new Float32Array(bytesOf(counts));
  for (let i = 0; i < unpacked.length; i++) unpacked[i] = byByte[unpacked[i]];
  return unpacked;
}

export function packAffinity({ factors, neighbours, weights }: ItemAffinity): string {
  const bytes = Buffer.alloc((factors.length / FACTORS) * AFFINITY_BYTES);
  const quantise = (values: Float64Array, scaleAt: number, at: number): void => {
    const scale = Math.max(...values.map(Math.abs)) / 127;
    bytes.writeFloatLE(scale, scaleAt);
    for (const [i, value] of values.entries())
      bytes.writeInt8(Math.round(value / (scale || 1)), at + i);
  };
  for (let item = 0, at = 0; at < bytes.length; item++, at += AFFINITY_BYTES) {
    const first = item * NEIGHBOURS;
    quantise(factors.subarray(item * FACTORS, (item + 1) * FACTORS), at, at + FACTORS_AT);
    quantise(weights.subarray(first, first + NEIGHBOURS), at + 4, at + WEIGHTS_AT);
    for (let i = 0; i < NEIGHBOURS; i++)
      bytes.writeUInt16LE(neighbours[first + i], at + NEIGHBOURS_AT + 2 * i);
  }
  return bytes.toString('base64');
}

export function unpackAffinity({ affinity }: RecommendationModel): ItemAffinity {
  const bytes = bytesOf(affinity);
  const signed = new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  const items = Math.floor(bytes.length / AFFINITY_BYTES);
  const factors = new Float64Array(items * FACTORS);
  const neighbours = new Uint16Array(items * NEIGHBOURS);
  const weights = new Float64Array(items * NEIGHBOURS);
  for (let item = 0, at = 0; item < items; item++, at += AFFINITY_BYTES) {
    const [factorScale, weightScale] = [bytes.readFloatLE(at), bytes.readFloatLE(at + 4)];
    for (let k = 0; k < FACTORS; k++)
      factors[item * FACTORS + k] = factorScale * signed[at + FACTORS_AT + k];
    for (let i = 0; i < NEIGHBOURS; i++) {
      const neighbour =
        bytes[at + NEIGHBOURS_AT + 2 * i] | (bytes[at + NEIGHBOURS_AT + 2 * i + 1] << 8);
      // A model that was cut to fit may have lost this neighbour.
      if (neighbour >= items) continue;
      neighbours[item * NEIGHBOURS + i] = neighbour;
      weights[item * NEIGHBOURS + i] = weightScale * signed[at + WEIGHTS_AT + i];
    }
  }
  return { factors, neighbours, weights };
}

/** Keeps about this share of the items, the best sellers. The related items are cut more slowly. */
export function cutRecommendations(model: RecommendationModel, share: number): RecommendationModel {
  const affinity = bytesOf(model.affinity);
  const items = Math.floor(model.itemIds.length * share);
  const related = Math.min(items, Math.floor((affinity.length / AFFINITY_BYTES) * share ** 0.5));
  return {
    ...model,
    itemIds: model.itemIds.slice(0, items),
    counts: bytesOf(model.counts).toString('base64', 0, items * COUNT_COLUMNS),
    affinity: affinity.toString('base64', 0, related * AFFINITY_BYTES),
  };
}
