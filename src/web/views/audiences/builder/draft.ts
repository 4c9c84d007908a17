// An audience while it is being edited. Unlike a definition, it may be incomplete: an empty number is NaN.
import type { AudienceDefinition } from '../../../../report/page-messages.js';
import { type EditedCondition, editedCondition } from '../condition/condition-editor.js';

/** Who enters: only those who match now, only those who come to match later, or both. */
export type Entry = 'now' | 'later' | 'both';

export interface OfferDraft {
  name: string;
  cost: number;
  costPerBuyer: number;
  data: [field: string, value: unknown][];
}

export interface Draft extends Omit<AudienceDefinition, 'when' | 'offers' | 'existing'> {
  name: string;
  condition: EditedCondition;
  offers: OfferDraft[];
  /** Undefined until the user has chosen. */
  entry: Entry | undefined;
}

export const BLANK: AudienceDefinition = {
  when: '',
  holdout: 0.2,
  cooldownDays: 0,
  measureDays: 30,
  existing: 'skip',
  offers: {},
  recommend: 0,
  priority: 0,
  paused: false,
  sendTo: [],
};

/**
 * The user's choice, or else the default. A list to download is useful only if current matches are
 * on it, whereas a destination must not get all existing customers by surprise.
 */
export const entryOf = ({ entry, sendTo }: Draft): Entry =>
  entry ?? (sendTo.length === 0 ? 'now' : 'later');

export function draftOf(name: string, definition: AudienceDefinition): Draft {
  const { when, offers, existing, ...settings } = definition;
  return {
    ...settings,
    name,
    condition: editedCondition(when),
    offers: Object.entries(offers).map(([name, offer]) => ({
      ...offer,
      name,
      data: Object.entries(offer.data),
    })),
    entry: existing === 'enter' ? 'both' : 'later',
  };
}

/** The draft of an audience that does not exist yet. */
export const newDraft = (name: string, definition: AudienceDefinition): Draft => ({
  ...draftOf(name, definition),
  paused: false,
  entry: undefined,
});

export function definitionOf(draft: Draft): AudienceDefinition {
  const { name: _, entry: __, condition, offers, ...settings } = draft;
  const offerOf = ({ cost, costPerBuyer, data }: OfferDraft) => ({
    cost: cost || 0,
    costPerBuyer: costPerBuyer || 0,
    data: Object.fromEntries(data.filter(([field, value]) => field !== '' && value !== '')),
  });
  return {
    ...settings,
    when: condition.when,
    existing: entryOf(draft) === 'later' ? 'skip' : 'enter',
    offers: Object.fromEntries(offers.map((offer) => [offer.name, offerOf(offer)])),
    cooldownDays: settings.cooldownDays || 0,
    priority: settings.priority || 0,
    recommend: settings.recommend || 0,
  };
}
