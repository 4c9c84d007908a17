import { distance } from 'fastest-levenshtein';

/** The closest of `known`, ignoring case, and its edit distance from `word`. */
export function nearest(word: string, known: readonly string[]): { name: string; edits: number } {
  const ranked = known.map((name) => {
    const [a, b] = [word.toLowerCase(), name.toLowerCase()];
    // A prefix of four or more letters, such as `window` for `windowDays`, counts as one edit.
    return { name, edits: a.length > 3 && b.startsWith(a) && a !== b ? 1 : distance(a, b) };
  });
  return ranked.reduce((best, next) => (next.edits < best.edits ? next : best));
}
