import { TRAITS } from '../destinations/presets/traits.js';
import { MS_PER_DAY } from '../events/calendar.js';
import { type Destination, webhookOf } from '../models/definitions/destination.js';
import type { Segmentation } from '../models/definitions/segmentation.js';
import type { DestinationConfig } from './destinations-schema.js';
import type { Config } from './schema.js';

function toDestination(name: string, own: DestinationConfig, ofCustomers: string[]): Destination {
  const { urlOf, needsAddress, tracksAttempts, syncsByDefault } = TRAITS[own.preset];
  return {
    name,
    preset: own.preset,
    // The schema has checked that there is one.
    url: (own.url ?? urlOf(own)) as string,
    clientId: own.clientId,
    giveUpMs: (own.giveUpHours * MS_PER_DAY) / 24,
    needsAddress,
    tracksAttempts,
    segmentations: own.segments ?? (syncsByDefault ? ofCustomers : []),
    sendsPredictions: own.predictions ?? syncsByDefault,
  };
}

/** The destinations that the config names, and then the audiences' own webhooks. */
export function toDestinations(config: Config, all: readonly Segmentation[]): Destination[] {
  const ofCustomers = all.filter(({ subject }) => subject === 'customer').map(({ name }) => name);
  const named = Object.entries(config.destinations);
  const webhooks = Object.entries(config.audiences).flatMap(
    ([name, { webhook: url, giveUpHours }]): typeof named =>
      url ? [[webhookOf(name), { preset: 'webhook', url, giveUpHours }]] : [],
  );
  return [...named, ...webhooks].map(([name, own]) => toDestination(name, own, ofCustomers));
}
