import { distance } from 'fastest-levenshtein';

/** The closest of `known`, ignoring case, and how many letters away it is. */
export function nearest(word: string, known: readonly string[]): { name: string; edits: number } {
  const ranked = known.map((name) => {
    const [a, b] = [word.toLowerCase(), name.toLowerCase()];
    // A word that is only cut short, as `window` is of `windowDays`, is as good as a slip.
    return { name, edits: a.length > 3 && b.startsWith(a) && a !== b ? 1 : distance(a, b) };
  });
  return ranked.reduce((best, next) => (next.edits < best.edits ? next : best));
}
