// Segments and predictions as profile properties. Writing a property creates no event.
import { z } from 'zod';
import type { ProfileMessage } from '../../../audiences/outbox/rows.js';
import { isSuccess, parse } from '../http-client.js';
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

type Profile = Parcel<ProfileMessage>;

const LONGEST_IMPORT_MS = 3_600_000;

const foundSchema = z.object({ data: z.array(z.object({ id: z.string() })) });
const jobSchema = z.object({
  data: z.object({
    id: z.string(),
    attributes: z.object({ status: z.string(), failed_count: z.number().nullish() }),
  }),
});
const importErrorsSchema = z.object({
  data: z.array(z.object({ attributes: z.object({ original_payload: z.unknown() }) })),
  links: z.object({ next: z.string().nullish() }).optional(),
});

const propertyOf = (key: string): string => `shoal_${key.replace(':', '_')}`;

const metaOf = ({ unset }: ProfileMessage) =>
  unset.length > 0 ? { patch_properties: { unset: unset.map(propertyOf) } } : undefined;

function resourceOf({ message }: Profile): object {
  const properties = Object.entries(message.set).map(([key, value]) => [propertyOf(key), value]);
  const attributes = {
    ...identifierOf(message.address),
    properties: Object.fromEntries(properties),
  };
  return { type: 'profile', attributes, meta: metaOf(message) };
}

/**
 * Removes a profile's properties. It looks the profile up first, because an upsert would recreate
 * one that the shop has deleted.
 */
async function clear(api: KlaviyoApi, { message, isWanted, settle }: Profile): Promise<void> {
  const [[field, address]] = Object.entries(identifierOf(message.address));
  const filter = encodeURIComponent(`equals(${field},${JSON.stringify(address)})`);
  const answer = await api.get('getProfiles', `?filter=${filter}`);
  // If Klaviyo rejects the address in a search, no profile can have that address.
  const id = isSuccess(answer) ? parse(answer, foundSchema).data[0]?.id : undefined;
  if (id === undefined) return settle('delivered');
  await api.turnFor('updateProfile');
  if (!isWanted()) return;
  const data = { type: 'profile', id, attributes: {}, meta: metaOf(message) };
  settle(outcomeOf(await api.call('updateProfile', data, `/${encodeURIComponent(id)}`)));
}

async function sendOne(api: KlaviyoApi, profile: Profile): Promise<void> {
  if (Object.keys(profile.message.set).length === 0) return clear(api, profile);
  await api.turnFor('upsertProfile');
  if (profile.isWanted())
    profile.settle(outcomeOf(await api.call('upsertProfile', resourceOf(profile))));
}

/**
 * The profiles that failed in a finished import, or all of them if the errors name fewer than
 * `count`.
 */
async function failedIn(api: KlaviyoApi, job: string, members: Profile[], count: number) {
  let payloads = '';
  for (let query: string | undefined = '?page%5Bsize%5D=100'; query; ) {
    const answer = await api.get('getImport', `${job}/import-errors${query}`);
    const { data, links } = parse(answer, importErrorsSchema);
    payloads += JSON.stringify(data);
    query = links?.next ? new URL(links.next).search : undefined;
  }
  const failed = members.filter(({ message }) =>
    payloads.includes(JSON.stringify(message.address)),
  );
  return failed.length < count ? members : failed;
}

/**
 * Waits for the import job to end, so that it cannot overwrite a later update of the same profile.
 * Returns the profiles that must be sent alone, to learn what is wrong with each.
 */
async function sendInBulk(api: KlaviyoApi, profiles: Profile[]): Promise<Profile[]> {
  await api.turnFor('importProfiles');
  const { members, data } = packed(profiles, resourceOf);
  if (members.length === 0) return [];
  const request = { type: 'profile-bulk-import-job', attributes: { profiles: { data } } };
  const answer = await api.call('importProfiles', request);
  if (!isSuccess(answer)) return blamedBy(answer, members);
  let { id, attributes } = parse(answer, jobSchema).data;
  const job = `/${encodeURIComponent(id)}`;
  for (const deadline = Date.now() + LONGEST_IMPORT_MS; attributes.status !== 'complete'; ) {
    if (attributes.status === 'cancelled' || Date.now() > deadline)
      throw new RequestFailure('Klaviyo did not complete an import of profiles');
    attributes = parse(await api.get('getImport', job), jobSchema).data.attributes;
  }
  const failures = attributes.failed_count;
  const failed = new Set(failures ? await failedIn(api, job, members, failures) : []);
  for (const member of members) if (!failed.has(member)) member.settle('delivered');
  return [...failed];
}

export async function sendProfiles(api: KlaviyoApi, profiles: Profile[]): Promise<void> {
  // Klaviyo's guide says that a bulk import cannot remove a property.
  const removing = profiles.filter(({ message }) => message.unset.length > 0);
  const adding = profiles.filter(({ message }) => message.unset.length === 0);
  const singles = isWorthBulk(adding) ? await sendInBulk(api, adding) : adding;
  await oneByOne([...singles, ...removing], (profile) => sendOne(api, profile));
}

export async function readOneProfile(api: KlaviyoApi): Promise<void> {
  parse(await api.get('getProfiles', '?page%5Bsize%5D=1&fields%5Bprofile%5D=created'), foundSchema);
}
