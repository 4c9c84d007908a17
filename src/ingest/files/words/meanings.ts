// What the cells of a column of statuses, types or flags mean.
import { remembering } from '../../../base/remembering.js';
import type { StatusMeaning, TypeMeaning } from './language.js';
import { Lexicon, normalise } from './lexicon.js';

const STATUSES = new Lexicon((language) => language.statuses);
const TYPES = new Lexicon((language) => language.types);
const FLAGS = new Lexicon((language) => language.flags);

/** Looks a cell up among the user's own words first. */
function withOwn<Meaning>(
  own: Record<string, Meaning>,
  usual: (cell: string) => Meaning | undefined,
): (cell: string) => Meaning | undefined {
  const known = new Map(Object.entries(own).map(([word, meaning]) => [normalise(word), meaning]));
  return remembering((cell) => known.get(normalise(cell)) ?? usual(cell));
}

/** The known words of a status, or undefined if one of them casts doubt on the rest. */
function wordsOfStatus(cell: string): Set<string> | undefined {
  const found = STATUSES.within(cell);
  const [first] = found;
  found.delete('not');
  return first === 'not' || found.has('unsure') ? undefined : found;
}

/** "Cancelled by the buyer" is cancelled. "Refund requested" and "Refund failed" are left open. */
function statusOf(cell: string): StatusMeaning | undefined {
  const found = wordsOfStatus(cell);
  if (!found) return undefined;
  if (found.has('partly')) return 'placed';
  // In "Pending cancellation" and "Refund processing", nothing has been undone yet.
  if (found.size > 1) return undefined;
  return (['cancelled', 'refunded', 'placed'] as const).find((meaning) => found.has(meaning));
}

export function statusWords(
  own: Record<string, StatusMeaning> = {},
): (cell: string) => StatusMeaning | undefined {
  const meaningOf = withOwn(own, statusOf);
  // WooCommerce stores its own behind `wc-`.
  return (cell) => meaningOf(cell.replace(/^wc-/i, ''));
}

/** For a status whose meaning is not sure: the likeliest, to be put to the user. */
export function likelyStatusOf(cell: string): StatusMeaning {
  const found = wordsOfStatus(cell);
  if (!found || found.has('partly')) return 'placed';
  return (['refunded', 'cancelled'] as const).find((meaning) => found.has(meaning)) ?? 'placed';
}

/**
 * A payment account has hundreds of types, so there a known word within one decides: "Express Checkout
 * Payment" is a purchase, "Payment Refund" a refund, and "Fee Reversal" neither.
 */
export function typeWords(
  own: Record<string, TypeMeaning>,
  isAccount = false,
): (cell: string) => TypeMeaning | undefined {
  return withOwn(own, (cell) => {
    if (!isAccount) return TYPES.of(normalise(cell))[0];
    const found = TYPES.within(cell);
    return (['skip', 'refund', 'purchase'] as const).find((meaning) => found.has(meaning));
  });
}

/** Undefined for a word that is neither yes nor no. */
export function flagWord(cell: string): boolean | undefined {
  const [meaning] = FLAGS.of(normalise(cell));
  return meaning && meaning === 'yes';
}
