import { MARKETING_CONSENT, MARKETING_CONSENT_AT } from '../../../customers/consent.js';
import type { MapSpec } from '../mapping.js';
import type { Delivery } from '../signatures.js';

export interface PresetRule {
  when: string;
  map: MapSpec;
  /** The fields that a source's own `map` may replace. By default, all. */
  takes?: (keyof MapSpec)[];
  /** If true, the rule applies regardless of the source's `when` and of the test flag. */
  isObligatory?: boolean;
  /**
   * If true, the rule applies regardless of the source's `when`. Test messages are still skipped.
   */
  skipsOwnWhen?: boolean;
}

/** For a message that holds only the `id` of an order that has been deleted. */
export const deletion = (when: string): PresetRule => ({
  when,
  map: {
    type: '"order"',
    orderId: 'id',
    status: '"cancelled"',
    time: '$received',
    updatedAt: '$received',
  },
  takes: [],
  isObligatory: true,
});

/** Expressions for a statement about marketing consent. */
interface ConsentSpec {
  when: string;
  customerId: string;
  value: string;
  time: string;
  /** Whether `time` is only when the statement was relayed, so that a consent counts as undated. */
  isUndated?: boolean;
}

/** A profile that sets `marketingConsent`. List it before the rule for a sale in the same message. */
export function consent({ when, customerId, value, time, isUndated }: ConsentSpec): PresetRule {
  const attributes = {
    [MARKETING_CONSENT]: value,
    ...(isUndated && { [MARKETING_CONSENT_AT]: '0' }),
  };
  return {
    when: `has(${value}) and (${when})`,
    map: { type: '"profile"', customerId, time, attributes },
    takes: ['customerId', 'historic'],
  };
}

/**
 * Like `consent`, for a message that is not a sale. It ignores the source's `when`, which is
 * written for sales.
 */
export const consentAlone = (spec: ConsentSpec): PresetRule => ({
  ...consent(spec),
  skipsOwnWhen: true,
});

/** How to read one vendor's webhooks. To add one, write a file like these and list it in `all.ts`. */
export interface Preset {
  rules: PresetRule[];
  /**
   * Whether order ids are unique in the whole shop, and each version names the current customer.
   */
  hasShopOrders?: boolean;
  /** An expression for what identifies an order in every message, if `orderId` does not. */
  orderKey?: string;
  /** Whether formats 1 and 2 stored each payment of an order under the payment's own id. */
  hadOrderPerPayment?: boolean;
  /**
   * Reshapes a non-order message to have an order's paths, so that one `customerId` expression
   * reads both.
   */
  reshape?(body: Record<string, unknown>): Record<string, unknown>;
  /** An expression that is true for a message from the vendor's test mode. */
  isTest?: string;
  /** Whether its signature covers the source's `url`. */
  needsUrl?: boolean;
  /** Verifies the signature. Returns what is wrong with it, or undefined if it is valid. */
  check(
    delivery: Delivery,
    access: { secret: string; url?: string; now: number },
  ): string | undefined;
  /** Whether the request is the vendor's unsigned ping. */
  isPing?(delivery: Delivery): boolean;
  /** The key under which a body lists its messages, if it has several. */
  batchKey?: string;
  /** The fields of such a body that apply to each of its messages. */
  batchFields?: string[];
}
