// Sends entries and exits as Klaviyo events. A duplicate unique_id fails a whole bulk request,
// whereas the single-event endpoint just drops the duplicate. So an event that may already have
// arrived is always sent singly.
import type { ChangeMessage } from '../../../audiences/outbox/rows.js';
import { type Answer, isSuccess } from '../http-client.js';
import { type Parcel, RequestFailure } from '../preset.js';
import {
  blamedBy,
  identifierOf,
  isWorthBulk,
  type KlaviyoApi,
  oneByOne,
  outcomeOf,
  packed,
} from './api.js';

type Event = Parcel<ChangeMessage>;

const METRICS = { entered: 'Entered Shoal Audience', left: 'Left Shoal Audience' };

const profileOf = ({ message }: Event) => ({
  data: { type: 'profile', attributes: identifierOf(message.address) },
});

/** The event has no `time`, so Klaviyo dates it on arrival, and a flow's delays count from then. */
function attributesOf({ message }: Event) {
  const { id, audience, change, time, offer, data, items, cause } = message;
  return {
    unique_id: id,
    metric: { data: { type: 'metric', attributes: { name: METRICS[change] } } },
    properties: { audience, offer, data, items, cause, changedAt: time },
    // A backfilled exit is visible to a running flow's filter, but triggers no flow.
    backfill: cause === 'optedOut' || undefined,
  };
}

/** Marks the events as possible duplicates, unless the response proves that none was accepted. */
async function attempt(events: Event[], request: Promise<Answer>): Promise<Answer> {
  const fresh = events.filter(({ isRepeat }) => !isRepeat);
  let mayHaveArrived = true;
  try {
    const answer = await request;
    mayHaveArrived = isSuccess(answer);
    return answer;
  } catch (error) {
    mayHaveArrived = !(error instanceof RequestFailure) || error.kind === 'failed';
    throw error;
  } finally {
    for (const event of fresh) event.isRepeat = mayHaveArrived;
  }
}

async function sendOne(api: KlaviyoApi, event: Event): Promise<void> {
  await api.turnFor('createEvent');
  if (!event.isWanted()) return;
  const data = { type: 'event', attributes: { ...attributesOf(event), profile: profileOf(event) } };
  event.settle(outcomeOf(await attempt([event], api.call('createEvent', data))));
}

/** Returns the events that must be resent singly, to find out what is wrong with each. */
async function sendInBulk(api: KlaviyoApi, events: Event[]): Promise<Event[]> {
  await api.turnFor('bulkCreateEvents');
  const { members, data } = packed(events, (event) => ({
    type: 'event-bulk-create',
    attributes: {
      profile: profileOf(event),
      events: { data: [{ type: 'event', attributes: attributesOf(event) }] },
    },
  }));
  if (members.length === 0) return [];
  const job = { type: 'event-bulk-create-job', attributes: { 'events-bulk-create': { data } } };
  const answer = await attempt(members, api.call('bulkCreateEvents', job));
  if (!isSuccess(answer)) return blamedBy(answer, members);
  for (const { settle } of members) settle('delivered');
  return [];
}

export async function sendEvents(api: KlaviyoApi, parcels: Event[]): Promise<void> {
  const [fresh, repeats]: Event[][] = [[], []];
  for (const parcel of parcels) {
    // Send nothing for an erasure, because an event would recreate a profile that the shop has
    // deleted.
    if (parcel.message.cause === 'erased') parcel.settle('delivered');
    else (parcel.isRepeat ? repeats : fresh).push(parcel);
  }
  const singles = isWorthBulk(fresh) ? await sendInBulk(api, fresh) : fresh;
  await oneByOne([...singles, ...repeats], (event) => sendOne(api, event));
}
