// When a segmentation has seen enough for its ids and names to be fixed.
import type { Settling } from '../../models/model.js';
import type { PoolInfo } from '../../models/trainer.js';

/** Before the events span this many days, nobody has had time to come back or to lapse. */
const HISTORY_DAYS = 60;
const CALM_DAYS = 7;
/** With this many times the members, it is another population. */
const UPHEAVAL = 1.25;

export type Calm = Pick<Settling, 'calmSince' | 'calmMembers'>;

export const calmFrom = ({ day, population }: PoolInfo): Calm => ({
  calmSince: day,
  calmMembers: population,
});

/** Whether the calm is broken, as it is all through a bulk load. */
export function isUpheaval({ calmSince, calmMembers }: Calm, info: PoolInfo): boolean {
  const { day, skippedDays, population } = info;
  return skippedDays > 0 || population > UPHEAVAL * calmMembers || day < calmSince;
}

export const hasHistory = ({ ageDays }: PoolInfo): boolean => ageDays >= HISTORY_DAYS;

export const isReadyToSettle = ({ calmSince }: Calm, info: PoolInfo): boolean =>
  hasHistory(info) && info.day - calmSince >= CALM_DAYS;
