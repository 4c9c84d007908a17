// Builds the message for each audience entry and exit, and passes it to the outbox and the outputs.
import { type AudienceChange, changeIdOf } from '../audiences/change.js';
import type { Turn } from '../audiences/membership.js';
import type { Outbox } from '../audiences/outbox.js';
import { formatTime } from '../events/calendar.js';
import type { Settings } from '../models/definitions/settings.js';
import type { Models } from '../models/model.js';
import type { AudienceRoster } from './audience-roster.js';
import type { Outputs } from './outputs.js';
import { bestItemsOf } from './recommendations.js';
import { dayFor } from './records.js';
import type { Moment } from './stream-clock.js';

interface Parts {
  settings: Settings;
  models: Models;
  roster: AudienceRoster;
  outbox: Outbox;
}

export function announcerAt(
  now: Moment,
  wallTime: number,
  outputs: Outputs,
  { settings, models, roster, outbox }: Parts,
): Turn['announce'] {
  const time = formatTime(now.time);
  return (customer, membership, change, cause) => {
    const audience = roster.named(membership.audience);
    const news: AudienceChange = {
      id: changeIdOf(customer, membership, change),
      audience: membership.audience,
      customerId: customer.id,
      change,
      time,
    };
    if (cause) news.cause = cause;
    if (audience && change === 'entered') {
      const offer = audience.offers.find(({ name }) => name === membership.offer);
      if (offer) [news.offer, news.data] = [offer.name, offer.data];
      if (audience.recommend > 0)
        news.items = bestItemsOf(
          customer,
          dayFor(customer, now, settings),
          audience.recommend,
          models,
        );
    }
    outbox.add(news, customer, membership.sentTo?.split(',') ?? [], wallTime);
    outputs.audienceChange?.(news);
  };
}
