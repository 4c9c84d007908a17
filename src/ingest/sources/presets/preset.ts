import type { MapSpec } from '../mapping.js';
import type { Delivery } from '../signatures.js';

export interface PresetRule {
  when: string;
  map: MapSpec;
  /** The fields that a source's own `map` may replace. By default, all. */
  takes?: (keyof MapSpec)[];
  /** Neither the source's `when` nor the test flag keeps it out. */
  isObligatory?: boolean;
  /** The source's `when` does not keep it out, but the test flag does. */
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

/** How to read one vendor's webhooks. To add one, write a file like these and list it in `all.ts`. */
export interface Preset {
  rules: PresetRule[];
  /** Whether an order's id is unique in the whole shop, and each version names its present customer. */
  hasShopOrders?: boolean;
  /** An expression for what identifies an order in every message, if `orderId` does not. */
  orderKey?: string;
  /** Whether formats 1 and 2 stored each payment of an order under the payment's own id. */
  hadOrderPerPayment?: boolean;
  /** Holds for a message of the vendor's test mode. */
  isTest?: string;
  /** Whether its signature covers the source's `url`. */
  needsUrl?: boolean;
  /** Returns what is wrong with the signature, if anything is. */
  check(
    delivery: Delivery,
    access: { secret: string; url?: string; now: number },
  ): string | undefined;
  /** An unsigned request that only asks whether anyone is there. */
  isPing?(delivery: Delivery): boolean;
  /** The key under which a body lists its messages, if it has several. */
  batchKey?: string;
  /** The fields of such a body that hold for each of its messages. */
  batchFields?: string[];
}
