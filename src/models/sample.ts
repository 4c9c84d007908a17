import { AGE, TARGET } from '../forecast/expense-forecast.js';
import { SPEND_COLUMNS } from '../forecast/spend-forecast.js';
import type { Frame } from '../math/frame.js';
import { chooseColumns, type Presence } from './definitions/columns.js';
import type { Settings } from './definitions/settings.js';
import { EXPENSE, SPEND } from './model.js';

/** Where and when samples were drawn. */
export interface Origin {
  partition: number;
  /** The partition's stream clock; 0 until an event with a date has come. */
  now: number;
  /** The time of the partition's earliest event. */
  oldest: number | null;
  /** The number of the load of history that they were drawn at the end of, if any. */
  load: number | null;
}

/** What has gone on in a partition. */
export interface Activity {
  /** Transitions by an event or by time. A newcomer's first label is one. */
  ownMoves: number;
  modelMoves: number;
  /** The days of trade that have passed unsampled, in bulk loads. */
  skippedDays: number;
  /** The version that last moved anyone, if that was before the sample's day; or else 0. */
  landedVersion: number;
}

export const noActivity = (): Activity => ({
  ownMoves: 0,
  modelMoves: 0,
  skippedDays: 0,
  landedVersion: 0,
});

/** A sample of one partition, for one model. It holds no customer ids. */
export interface Sample extends Origin {
  model: string;
  /** Of the settings under which it was drawn. */
  signature: string;
  /** About how many the rows were drawn from. */
  population: number;
  rows: Frame;
  /** In the place of rows, for recommendations and signatures: what a `PurchaseSampler` wrote. */
  purchases?: Uint8Array;
  /** Counted since the present owner took the partition. A run on files has none. */
  activity?: Activity;
}

export const spendSignature = ({ horizonDays }: Settings): string =>
  [horizonDays, ...SPEND_COLUMNS].join();

/** The columns of a model's sample, given how common each is among `count` rows. */
export function sampleColumns(
  model: string,
  { segmentations, expense }: Settings,
  presence: Presence,
  count: number,
): readonly string[] {
  if (model === SPEND) return SPEND_COLUMNS;
  const selection = model === EXPENSE ? expense : segmentations.find(({ name }) => name === model);
  if (!selection) throw new Error(`There is no model ${model}.`);
  const inputs = new Map([...presence].filter(([column]) => column !== TARGET));
  return [...chooseColumns(selection, inputs, count), ...(model === EXPENSE ? [TARGET, AGE] : [])];
}
