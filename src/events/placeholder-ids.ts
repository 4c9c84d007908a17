// Placeholders that programs and tills write when they have no id. Many people share such an id.
import { quote, Refusal } from './refusal.js';

const MISSING =
  /^(na|n\/a|#n\/a|<na>|n\.a\.|nan|null|\(null\)|none|nil|undefined|\(not set\)|\(blank\)|\\n|--?|—|\?)$/i;
const GUEST =
  /^(-1|(guest|anon|anonymous|unknown|walk[ -]?in)([ _-]?(customer|user))?|cash (sale|customer)|not[ _]authenticated|true|false|\[object object\]|0{8}(-0{4}){3}-0{12})$/i;

/** WordPress writes this in place of each e-mail address that it anonymises. */
export const ANONYMISED_ADDRESS = 'deleted@site.invalid';

/** Whether the text means "no value", in any field. */
export const meansMissing = (text: string): boolean => MISSING.test(text);

/** Whether a customer id stands for any unidentified person. `0` may be one too, but not in every table. */
export const meansGuest = (id: string): boolean =>
  GUEST.test(id) ||
  (id.length === ANONYMISED_ADDRESS.length && id.toLowerCase() === ANONYMISED_ADDRESS);

/** Whether a customer id is a placeholder. Quotes and spaces around it are ignored. */
export function isPlaceholderId(id: unknown): boolean {
  if (typeof id !== 'string') return id === 0 || id === -1 || typeof id === 'boolean';
  const bare = id.trim().replace(/^(["'])(.*)\1$/, '$2');
  return bare === '' || bare === '0' || meansMissing(bare) || meansGuest(bare);
}

/**
 * Refuses a merge with a placeholder id. It would join everyone who shares the placeholder into one
 * customer, and a merge cannot be undone.
 */
export function refusePlaceholders(customerId: string, previousId: string): Refusal | undefined {
  const placeholder = [customerId, previousId].find(isPlaceholderId);
  if (placeholder === undefined) return undefined;
  return new Refusal(
    'invalid',
    `the id ${quote(placeholder)} stands for nobody, so it cannot take part in a merge`,
  );
}
