// Damages an input in the ways that find a parser's faults: bits, counts, cuts, repeats and odd words.

/** The edges of one-byte numbers, of 32-bit ones, and of varints. */
const EDGES = '00 7f 80 ff 7fffffff ffffffff 80000000 feffffff0f ffffffffffffffff7f'
  .split(' ')
  .map((hex) => Buffer.from(hex, 'hex'));

export const below = (random, count) => Math.floor(random() * count);
export const oneOf = (random, list) => list[below(random, list.length)];

function mutateOnce(bytes, random, words) {
  const at = below(random, bytes.length + 1);
  const end = Math.min(bytes.length, at + 1 + below(random, 24));
  const word = Buffer.from(oneOf(random, words.length > 0 && random() < 0.7 ? words : EDGES));
  const splice = (to, ...parts) =>
    Buffer.concat([bytes.subarray(0, at), ...parts, bytes.subarray(to)]);
  return oneOf(random, [
    () => splice(at + 1, Buffer.from([bytes[at] ^ (1 << below(random, 8))])),
    () => splice(at + 1, Buffer.from([below(random, 256)])),
    () => splice(at + word.length, word),
    () => splice(at, word),
    () => splice(end, word),
    () => splice(end),
    () => splice(random() < 0.3 ? bytes.length : end),
    () => splice(at, ...Array(Math.ceil(2_000 * random() ** 8)).fill(bytes.subarray(at, end))),
  ])();
}

/** `words` mean something in the input's format. */
export function mutate(input, random, words = []) {
  let bytes = Buffer.from(input);
  do bytes = mutateOnce(bytes, random, words);
  while (random() < 0.35);
  return bytes;
}
