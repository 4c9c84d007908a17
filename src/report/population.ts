import { drawRows, seededRandom } from '../base/random.js';
import type { Customer } from '../customers/customer.js';
import type { Journey } from '../customers/journeys/journey.js';
import type { Label } from '../customers/label.js';
import type { Analysis } from './results/analysis.js';

/** No chart gains from more, and it bounds the time that the page's data takes. */
export const SAMPLE_SIZE = 5_000;

/** What the page is made from: all of a file, or a uniform sample of a service. */
export interface Population extends Omit<Analysis, 'customers' | 'journeys' | 'waiting'> {
  customers: readonly Customer[];
  journeys: readonly Journey[];
  /** How many journeys those stand for. The overview says it of the customers. */
  journeyCount: number;
}

export function sampleOf<Member>(all: readonly Member[], size = SAMPLE_SIZE): readonly Member[] {
  if (all.length <= size) return all;
  return drawRows(all.length, size, seededRandom(0)).map((i) => all[i]);
}

export function segmentIn(labels: readonly Label[], segmentation: string): number | null {
  return labels.find((label) => label.segmentation === segmentation)?.id ?? null;
}

/** Short in JSON: whole from 10,000 up, and below that five digits. */
export function shorten(value: number): number {
  if (Number.isInteger(value)) return value;
  return Math.abs(value) >= 10_000 ? Math.round(value) : Number(value.toPrecision(5));
}
