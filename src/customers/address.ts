// The e-mail address or phone number by which other tools know a customer.
import { otherIdsOf } from './aliases.js';
import type { CustomerRow } from './customer.js';

const EMAIL = /^[^\s@]{1,64}@[^\s@.]+(\.[^\s@.]+)+$/;
/** E.164. A number without its country code could be anybody's, or a loyalty card. */
const PHONE = /^\+[1-9]\d{6,14}$/;
/**
 * Matches an attribute name, without its separators, that holds the customer's own address. It
 * excludes other people's addresses, such as `referrer_email`.
 */
const ADDRESS_ATTRIBUTE =
  /^(customer|contact|billing|primary)?(e?mail(address)?|(phone|telephone|mobile|mobilephone)(number)?)$/i;

export const isEmail = (address: string): boolean => address.includes('@');

/** An e-mail address in lower case, or a phone number in E.164 form. Undefined for other text. */
export function asAddress(text: string): string | undefined {
  const trimmed = text.trim();
  if (isEmail(trimmed)) return EMAIL.test(trimmed) ? trimmed.toLowerCase() : undefined;
  // In "+44 (0)20", the (0) is a trunk prefix, which is not part of the international number.
  const phone = trimmed.replace(/\(0\)|[\s().-]/g, '');
  return PHONE.test(phone) ? phone : undefined;
}

/**
 * The customer's id, if that is an address. Otherwise an address from their attributes or merged
 * ids, preferring e-mail to phone.
 */
export function addressOf(customer: CustomerRow): string | undefined {
  const own = asAddress(customer.id);
  if (own) return own;
  const attributes = customer.attributes.flatMap(({ name, value }) =>
    typeof value === 'string' && ADDRESS_ATTRIBUTE.test(name.replace(/[\s_.-]/g, '')) ? value : [],
  );
  const addresses = [...attributes, ...otherIdsOf(customer)].flatMap(
    (text) => asAddress(text) ?? [],
  );
  return addresses.find(isEmail) ?? addresses[0];
}
