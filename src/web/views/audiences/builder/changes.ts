// The differences between two versions of an audience.
import type { AudienceDefinition } from '../../../../report/page-messages.js';
import { SETTINGS, type Setting } from '../settings.js';

export const changedSettings = (a: AudienceDefinition, b: AudienceDefinition): Setting[] =>
  SETTINGS.filter((setting) => JSON.stringify(a[setting]) !== JSON.stringify(b[setting]));

/** A three-way merge: `theirs`, with each setting that the user has changed since `base`. */
export function rebased(
  mine: AudienceDefinition,
  base: AudienceDefinition,
  theirs: AudienceDefinition,
): AudienceDefinition {
  const own = changedSettings(base, mine).map((setting) => [setting, mine[setting]]);
  return { ...theirs, ...Object.fromEntries(own) };
}

const designOf = ({ when, holdout, measureDays, offers }: AudienceDefinition): string =>
  JSON.stringify([when.trim().split(/\s+/), holdout, measureDays, Object.keys(offers).sort()]);

export const startsNewMeasurement = (a: AudienceDefinition, b: AudienceDefinition): boolean =>
  designOf(a) !== designOf(b);
