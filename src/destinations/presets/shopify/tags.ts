// Changes customers' tags with tagsAdd and tagsRemove, which leave their other tags alone.
import { z } from 'zod';
import type { Message } from '../../../audiences/outbox/rows.js';
import { isEmail } from '../../../customers/address.js';
import type { Parcel } from '../preset.js';
import type { ShopifyApi } from './api.js';

const LONGEST_TAG = 255;

/**
 * The tags that a customer should have. Shoal manages the tags that equal one of `stems`, or start
 * with one and a colon. Of those, any that is not in `tags` is removed.
 */
export interface Tagging {
  stems: string[];
  tags: string[];
}

const foundSchema = z.record(
  z.string(),
  z.object({ id: z.string(), tags: z.array(z.string()) }).nullable(),
);
const changedSchema = z.record(
  z.string(),
  z.object({ userErrors: z.array(z.unknown()) }).nullable(),
);

/** Shopify splits a tag at its commas. */
const asTag = (text: string): string =>
  text
    .replace(/[\s,]+/g, ' ')
    .slice(0, LONGEST_TAG)
    .trim();

/** Shopify compares tags without regard to case. */
const has = (tags: string[], tag: string): boolean =>
  tags.some((each) => each.toLowerCase() === tag.toLowerCase());

function editsOf(present: string[], tagging: Tagging): Record<string, string[]> {
  const wanted = tagging.tags.map(asTag);
  const isOwn = (tag: string): boolean =>
    tagging.stems.some((stem) => `${tag}:`.toLowerCase().startsWith(`${stem}:`.toLowerCase()));
  return {
    tagsRemove: present.filter((tag) => isOwn(tag) && !has(wanted, tag)),
    tagsAdd: wanted.filter((tag) => !has(present, tag)),
  };
}

async function findCustomers(api: ShopifyApi, parcels: Parcel[]) {
  const identifiers = parcels.map(({ message: { address = '' } }, i) => [
    `c${i}`,
    isEmail(address) ? { emailAddress: address } : { phoneNumber: address },
  ]);
  const declared = identifiers.map(([name]) => `$${name}: CustomerIdentifierInput!`);
  const fields = identifiers.map(
    ([name]) => `${name}: customerByIdentifier(identifier: $${name}) { id tags }`,
  );
  await api.turn();
  const query = `query(${declared}) { ${fields} }`;
  const { data } = await api.query(query, Object.fromEntries(identifiers), foundSchema);
  return parcels.map((_, i) => data[`c${i}`]);
}

/** One request finds the customers with their tags, and a second makes the edits that are needed. */
export async function retag<Of extends Message>(
  api: ShopifyApi,
  parcels: Parcel<Of>[],
  taggingOf: (message: Of) => Tagging,
): Promise<void> {
  const customers = await findCustomers(api, parcels);
  await api.turn();
  const [declared, fields]: string[][] = [[], []];
  const variables: Record<string, unknown> = {};
  const pending = new Map<Parcel, string[]>();
  for (const [i, parcel] of parcels.entries()) {
    const customer = customers[i];
    if (!customer) parcel.settle({ unidentified: 'Shopify has no customer with this address' });
    if (!customer || !parcel.isWanted()) continue;
    const edits = Object.entries(editsOf(customer.tags, taggingOf(parcel.message)));
    const names: string[] = [];
    for (const [mutation, tags] of edits.filter(([, tags]) => tags.length > 0)) {
      const name = mutation + i;
      declared.push(`$${name}Id: ID!`, `$${name}: [String!]!`);
      fields.push(`${name}: ${mutation}(id: $${name}Id, tags: $${name}) { userErrors { field } }`);
      Object.assign(variables, { [`${name}Id`]: customer.id, [name]: tags });
      names.push(name);
    }
    if (names.length > 0) pending.set(parcel, names);
    else parcel.settle('delivered');
  }
  if (pending.size === 0) return;
  const mutation = `mutation(${declared}) { ${fields} }`;
  const { data, failure } = await api.query(mutation, variables, changedSchema);
  for (const [parcel, names] of pending) {
    if (names.some((name) => !data[name])) continue;
    const isRefused = names.some((name) => data[name]?.userErrors.length);
    parcel.settle(isRefused ? { refused: 'Shopify refuses to change the tags' } : 'delivered');
    pending.delete(parcel);
  }
  if (pending.size > 0) throw failure;
}
