import { UsageError } from '../base/errors.js';
import type { Settings } from '../models/definitions/settings.js';

/** The settings that are applied as events are folded, and so cannot be applied to stored totals. */
export interface FoldSettings {
  timeZone: string;
  eventFilter: string | null;
  scopes: string[];
  /** The currency that all stored totals are known to be in. */
  currency?: string;
}

export function foldSettingsOf({ calendar, eventFilter, scopes, rates }: Settings): FoldSettings {
  return {
    timeZone: calendar.timeZone,
    eventFilter: eventFilter?.text ?? null,
    scopes: scopes.map(({ text }) => text),
    currency: rates?.base,
  };
}

/** Throws if totals that were kept on the `stored` basis cannot serve the `wanted` one. */
export function refuseChange(stored: FoldSettings, wanted: FoldSettings): void {
  const added = wanted.scopes.find((scope) => !stored.scopes.includes(scope));
  let reason: string | undefined;
  if (stored.timeZone !== wanted.timeZone) {
    reason = `timeZone is ${wanted.timeZone}, but the stored purchases are summed by the days of ${stored.timeZone}`;
  } else if (stored.eventFilter !== wanted.eventFilter) {
    reason = `events.filter has changed, but the stored totals are of the events that passed ${stored.eventFilter ?? 'no filter'}`;
  } else if (stored.currency && wanted.currency && stored.currency !== wanted.currency) {
    reason = `currency.base is ${wanted.currency}, but the stored totals are in ${stored.currency}`;
  } else if (added !== undefined) {
    reason = `A segmentation now has the event filter ${added}, but no totals were kept for it`;
  }
  if (reason === undefined) return;
  throw new UsageError(
    `${reason}, and single events are not stored. Undo that change, or replay the events into a new data folder (on Kafka, under a new kafka.prefix).`,
  );
}
