/** Five 7-bit characters and an 18-bit index fit in the 53 integer bits of a double. */
const KEY_CHARACTERS = 5;
const MAX_TEXTS = 2 ** 18;
const FEW = 12;

function sharedLength(texts: readonly string[]): number {
  const [first] = texts;
  let length = first.length;
  for (let i = 1; i < texts.length && length > 0; i++) {
    let same = 0;
    while (same < length && texts[i].charCodeAt(same) === first.charCodeAt(same)) same++;
    length = same;
  }
  return length;
}

/**
 * A numeric sort key from the characters at `start`. A later string never has a lower key. Strings
 * that first differ at a non-ASCII character may get equal keys.
 */
function keyOf(text: string, start: number): number {
  let key = 0;
  for (let at = start, code = 0; at < start + KEY_CHARACTERS; at++) {
    if (code < 127) code = at < text.length ? Math.min(127, text.charCodeAt(at)) : 0;
    key = key * 128 + code;
  }
  return key;
}

/**
 * A stable argsort: the indexes of `texts` in sorted order. Numbers sort several times faster than
 * strings, so this sorts numeric keys, and compares strings only where the keys tie.
 */
export function textOrder(texts: readonly string[]): number[] {
  const byText = (a: number, b: number): number =>
    texts[a] < texts[b] ? -1 : Number(texts[a] !== texts[b]);
  if (texts.length < FEW || texts.length > MAX_TEXTS) return texts.map((_, i) => i).sort(byText);
  const start = sharedLength(texts);
  const keys = new Float64Array(texts.length);
  for (let i = 0; i < keys.length; i++) keys[i] = keyOf(texts[i], start) * MAX_TEXTS + i;
  keys.sort();
  const order: number[] = [];
  for (let i = 0, tieAt = 0, isMixed = false; i < keys.length; i++) {
    const floor = Math.floor(keys[i] / MAX_TEXTS) * MAX_TEXTS;
    order.push((keys[i] - floor) | 0);
    isMixed ||= i > tieAt && texts[order[i]] !== texts[order[tieAt]];
    if (i + 1 < keys.length && keys[i + 1] < floor + MAX_TEXTS) continue;
    if (isMixed) for (const place of order.splice(tieAt).sort(byText)) order.push(place);
    tieAt = i + 1;
    isMixed = false;
  }
  return order;
}
