import { normalise } from '../layout/roles.js';

/** `cancelled` is any order that is no sale, and `refunded` one that has been paid back in full. */
export type StatusMeaning = 'placed' | 'cancelled' | 'refunded';

const WORDS: Record<StatusMeaning, string> = {
  placed: `placed ordered new open created received confirmed accepted approved invoiced paid succeeded
    success successful captured settled authorized authorised pending onhold hold processing inprocess
    inprogress processed packed shipping shipped unshipped partiallyshipped dispatched intransit delivered
    fulfilled unfulfilled partiallyfulfilled pickedup complete completed closed done finished resolved disputed
    partiallypaid partiallyrefunded partialrefund awaitingfulfillment awaitingshipment awaitingpickup cod
    onaccount onaccountclosed layby laybyclosed bezahlt versendet abgeschlossen payee livree pagado entregado`,
  cancelled: `cancelled canceled cancel void voided failed failure declined denied rejected blocked expired
    reversed canceledreversal abandoned deleted trash draft checkoutdraft autodraft saved parked unavailable
    unpaid incomplete uncaptured pendingpayment awaitingpayment paymentfailed requirespaymentmethod
    requiresconfirmation requiresaction requirescapture storniert annulee cancelado`,
  refunded:
    'refunded fullyrefunded orderrefunded returned chargeback erstattet remboursee reembolsado',
};

/** The meaning of each usual word for an order's status, and of those that are given. */
export function statusWords(
  own: Record<string, StatusMeaning> = {},
): (cell: string) => StatusMeaning | undefined {
  const usual = Object.entries(WORDS).flatMap(([meaning, words]) =>
    words.split(/\s+/).map((word) => [word, meaning as StatusMeaning] as const),
  );
  // WooCommerce stores its own behind `wc-`.
  const keyOf = (word: string): string => normalise(word.replace(/^wc-/i, ''));
  const all = new Map(
    [...usual, ...Object.entries(own)].map(([word, meaning]) => [keyOf(word), meaning]),
  );
  return (cell) => all.get(keyOf(cell));
}
