import { UsageError } from '../base/errors.js';
import { quote } from '../events/refusal.js';
import { storedAttributesOf } from '../models/definitions/event-filter.js';
import type { Settings } from '../models/definitions/settings.js';

/** The settings that the stored totals were made with. */
export interface FoldSettings {
  timeZone: string;
  eventFilter: string | null;
  /** The segmentations' own event filters. */
  scopes: string[];
  /** The attributes that sales are stored with. Formats 1 and 2 stored none. */
  attributes?: readonly string[];
  /** The currency that all stored totals are known to be in. */
  currency?: string;
}

export function foldSettingsOf(settings: Settings): FoldSettings {
  return {
    timeZone: settings.calendar.timeZone,
    eventFilter: settings.eventFilter?.text ?? null,
    scopes: settings.segmentFilters.map(({ text }) => text),
    attributes: settings.saleAttributes,
    currency: settings.rates?.base,
  };
}

/**
 * Throws if the stored sales cannot support these settings: another base currency, or a filter on
 * an attribute that was not stored.
 */
export function refuseChange(stored: FoldSettings, settings: Settings): void {
  const { eventFilter, segmentFilters, rates } = settings;
  const added = [
    eventFilter?.text === stored.eventFilter ? undefined : eventFilter,
    ...segmentFilters.filter(({ text }) => !stored.scopes.includes(text)),
  ];
  const lacking = storedAttributesOf(added).find(
    (name) => name !== 'customerId' && !stored.attributes?.includes(name),
  );
  let reason: string | undefined;
  if (stored.currency && rates && stored.currency !== rates.base)
    reason = `currency.base is ${rates.base}, but the stored sales are in ${stored.currency}`;
  else if (lacking !== undefined)
    reason = `An event filter now reads the attribute ${quote(lacking)}, but a sale is stored only with the attributes that a filter read when it came`;
  if (reason === undefined) return;
  throw new UsageError(
    `${reason}. Undo that change, or send the events again into a new data folder (on Kafka, under a new kafka.prefix).`,
  );
}

/** The progress of a pass that recomputes every customer's totals from their sales log. */
export interface Rebuild {
  /** The hash of the next customer. */
  next: number;
  /** The settings that the totals had before the rebuild. */
  from: FoldSettings;
  /** How many customers so far have daily totals, to which a new setting cannot be applied. */
  summed: number;
}

/** Whether changing the settings from `a` to `b` changes the totals. */
export const needsRebuild = (a: FoldSettings, b: FoldSettings): boolean =>
  a.timeZone !== b.timeZone ||
  a.eventFilter !== b.eventFilter ||
  JSON.stringify(a.scopes) !== JSON.stringify(b.scopes);
