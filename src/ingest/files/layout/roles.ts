import { UsageError } from '../../../base/errors.js';
import { quote } from '../../../events/refusal.js';
import { normalise } from '../words/lexicon.js';

export const ROLES = [
  'customer',
  'time',
  'timeOfDay',
  'order',
  'item',
  'category',
  'quantity',
  'price',
  'amount',
  'orderTotal',
  'currency',
  'type',
  'promotion',
] as const;

/** These never tell a header or a kind of table by themselves. */
export const ORDER_ROLES = [
  'status',
  'cancelled',
  'refunded',
  'discount',
  'updated',
  'email',
  'phone',
  'payee',
  'timeZone',
] as const;

/** Added to a price, in a table that has no total. */
const CHARGE_ROLES = ['tax', 'shipping'] as const;

export const ALL_ROLES = [...ROLES, ...ORDER_ROLES, ...CHARGE_ROLES];

export type Role = (typeof ROLES)[number];
export type OrderRole = (typeof ORDER_ROLES)[number];
export type AnyRole = (typeof ALL_ROLES)[number];

/** The index of each role's column. A role that is there and undefined is known to have none. */
export type Columns = Partial<Record<AnyRole, number>>;

/** What the user says: a header, a position from 1, or `NONE`. */
export type ColumnChoices = Partial<Record<AnyRole, string | number>>;

/** Says that a role has no column, in a file where another column would be taken for it. */
export const NONE = 'none';

/** Splits a flag's value such as `a=1,b=2`. A value may hold a comma. */
export const pairsIn = (flag: string | undefined): string[] => flag?.split(/,(?=[^,=]*=)/) ?? [];

export function parseColumnChoices(flag: string | undefined): ColumnChoices {
  const choices: ColumnChoices = {};
  for (const pair of pairsIn(flag)) {
    const [, name = '', header] = /^\s*(\w+)\s*=(.+)$/.exec(pair) ?? [];
    const role = ALL_ROLES.find((candidate) => normalise(candidate) === normalise(name));
    if (!role) {
      throw new UsageError(
        `--columns: ${quote(pair)} is not ROLE=HEADER. The roles are ${ALL_ROLES.join(', ')}.`,
      );
    }
    choices[role] = header.trim();
  }
  return choices;
}
