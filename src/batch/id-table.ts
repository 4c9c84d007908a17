// Numbers the ids of a file. A Map would need a string for each cell that is looked up, holds at
// most 16 million of them, and keeps the garbage collector busy; these arrays do none of that.

/** The code of an id that is absent. */
export const NO_ID = -1;

/** A slot is three words of key, then the code plus 1. */
const SLOT = 4;
const PACKED_LENGTH = 11;
/** In the place of a packed text's length: the key is a hash, and the text must be compared. */
const HASHED = 0x7f << 24;
const SHORT_RANGE = 12;

/** `array`, or a copy with room for `length` values. */
export function withRoom<Values extends Uint8Array | Uint16Array | Int32Array | Uint32Array>(
  array: Values,
  length: number,
): Values {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => Values)(
    Math.max(length, 2 * array.length),
  );
  larger.set(array);
  return larger;
}

function mix(value: number): number {
  const bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  return bits ^ (bits >>> 13);
}

function hashOfKey(first: number, second: number, third: number): number {
  return mix(Math.imul(mix(mix(first) ^ second) ^ third, 0xc2b2ae35));
}

/** The key that `keyOf` made last. */
const key = new Int32Array(3);

/**
 * Most ids are short enough to be their own key, so that finding one reads a single place in
 * memory. Returns the key's hash.
 */
export function keyOf(units: Uint16Array, start: number, end: number): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let all = 0;
  if (end - start <= PACKED_LENGTH) {
    for (let i = start; i < end; i++) {
      all |= units[i];
      third = (third << 8) | (second >>> 24);
      second = (second << 8) | (first >>> 24);
      first = (first << 8) | units[i];
    }
    third |= (end - start) << 24;
  }
  if (end - start > PACKED_LENGTH || all > 0xff) {
    first = 0;
    second = end - start;
    third = HASHED;
    for (let i = start; i < end; i++)
      first = Math.imul(first ^ (first >>> 15) ^ units[i], 0x9e3779b1);
  }
  key[0] = first;
  key[1] = second;
  key[2] = third;
  return hashOfKey(first, second, third);
}

/** Gives each text a code, from 0 up. Texts are held as UTF-16 code units, end to end. */
export class IdTable {
  size = 0;
  #units = new Uint16Array(256);
  /** Where each text starts, and so where the one before it ends. */
  #starts = new Uint32Array(16);
  #hashes = new Int32Array(16);
  #slots = new Int32Array(16 * SLOT);
  #scratch = new Uint16Array(256);
  #sorted = new Int32Array(0);
  /** Means nothing, but keeps the compiler from dropping the reads of `fetch`. */
  #fetched = 0;

  /** The code of the text in these units, if it has one. */
  find(units: Uint16Array, start: number, end: number): number {
    const slots = this.#slots;
    const mask = slots.length - SLOT;
    let at = Math.imul(keyOf(units, start, end), SLOT) & mask;
    for (; slots[at + 3] !== 0; at = (at + SLOT) & mask) {
      if (slots[at] !== key[0] || slots[at + 1] !== key[1] || slots[at + 2] !== key[2]) continue;
      const code = slots[at + 3] - 1;
      if (key[2] !== HASHED || this.#isAt(code, units, start, end)) return code;
    }
    return NO_ID;
  }

  /** Has the processor fetch the slots of these hashes side by side, ahead of `find`. */
  fetch(hashes: Int32Array, count: number): void {
    const slots = this.#slots;
    const mask = slots.length - SLOT;
    for (let i = 0; i < count; i++) this.#fetched ^= slots[Math.imul(hashes[i], SLOT) & mask];
  }

  has(text: string): boolean {
    return this.find(this.#unitsOf(text), 0, text.length) !== NO_ID;
  }

  /** The code of a text, which is given one if it is new. */
  codeOf(text: string | undefined): number {
    if (text === undefined) return NO_ID;
    const units = this.#unitsOf(text);
    const code = this.find(units, 0, text.length);
    return code === NO_ID ? this.#add(units, text.length) : code;
  }

  textOf(code: number): string {
    const units = this.#units;
    const start = this.#starts[code];
    const end = this.#starts[code + 1];
    // V8 would keep a longer sum of strings as a tree.
    if (end - start > 12)
      return Reflect.apply(String.fromCharCode, null, units.subarray(start, end));
    let text = '';
    for (let i = start; i < end; i++) text += String.fromCharCode(units[i]);
    return text;
  }

  /** It depends on the text alone, and not on when it was met. */
  hashOf(code: number): number {
    return this.#hashes[code];
  }

  /** Every code, in the order in which `<` puts the texts. */
  sorted(): Int32Array {
    const known = this.#sorted;
    if (known.length === this.size) return known;
    const added = new Int32Array(this.size - known.length).map((_, i) => known.length + i);
    this.#sort(added, 0, added.length, 0);
    const all = new Int32Array(this.size);
    for (let a = 0, b = 0; a + b < all.length; ) {
      const isKnownFirst =
        b === added.length || (a < known.length && this.#isBefore(known[a], added[b], 0));
      all[a + b] = isKnownFirst ? known[a] : added[b];
      if (isKnownFirst) a++;
      else b++;
    }
    this.#sorted = all;
    return all;
  }

  #unitsOf(text: string): Uint16Array {
    if (text.length > this.#scratch.length) this.#scratch = new Uint16Array(text.length);
    const units = this.#scratch;
    for (let i = 0; i < text.length; i++) units[i] = text.charCodeAt(i);
    return units;
  }

  #add(units: Uint16Array, length: number): number {
    const code = this.size++;
    const start = this.#starts[code];
    if (start + length > this.#units.length) this.#units = withRoom(this.#units, start + length);
    if (code + 2 > this.#starts.length) {
      this.#starts = withRoom(this.#starts, code + 2);
      this.#hashes = withRoom(this.#hashes, code + 2);
    }
    for (let i = 0; i < length; i++) this.#units[start + i] = units[i];
    this.#starts[code + 1] = start + length;
    if (3 * this.size * SLOT > 2 * this.#slots.length) this.#grow();
    this.#hashes[code] = keyOf(units, 0, length);
    const at = this.#freeSlot(this.#hashes[code]);
    for (let i = 0; i < key.length; i++) this.#slots[at + i] = key[i];
    this.#slots[at + 3] = code + 1;
    return code;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(2 * old.length);
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 3] === 0) continue;
      const at = this.#freeSlot(hashOfKey(old[from], old[from + 1], old[from + 2]));
      for (let i = 0; i < SLOT; i++) this.#slots[at + i] = old[from + i];
    }
  }

  #freeSlot(hash: number): number {
    const mask = this.#slots.length - SLOT;
    let at = Math.imul(hash, SLOT) & mask;
    while (this.#slots[at + 3] !== 0) at = (at + SLOT) & mask;
    return at;
  }

  /** Of a text that is known to be as long. */
  #isAt(code: number, units: Uint16Array, start: number, end: number): boolean {
    const offset = this.#starts[code] - start;
    for (let i = start; i < end; i++) if (this.#units[offset + i] !== units[i]) return false;
    return true;
  }

  /** -1 past the text's end. */
  #unitOf(code: number, depth: number): number {
    const at = this.#starts[code] + depth;
    return at < this.#starts[code + 1] ? this.#units[at] : -1;
  }

  /** Of two different texts that agree up to `depth`. */
  #isBefore(a: number, b: number, depth: number): boolean {
    for (let at = depth; ; at++) {
      const difference = this.#unitOf(a, at) - this.#unitOf(b, at);
      if (difference !== 0) return difference < 0;
    }
  }

  /** Multikey quicksort: Bentley and Sedgewick, "Fast Algorithms for Sorting and Searching Strings". */
  #sort(codes: Int32Array, from: number, to: number, agreed: number): void {
    let [start, end, depth] = [from, to, agreed];
    for (; end - start > SHORT_RANGE; depth++) {
      const pivot = this.#unitOf(
        codes[start + ((this.#hashes[codes[start]] >>> 1) % (end - start))],
        depth,
      );
      let below = start;
      let above = end;
      for (let i = start; i < above; ) {
        const code = codes[i];
        const unit = this.#unitOf(code, depth);
        if (unit < pivot) {
          codes[i++] = codes[below];
          codes[below++] = code;
        } else if (unit > pivot) {
          codes[i] = codes[--above];
          codes[above] = code;
        } else i++;
      }
      this.#sort(codes, start, below, depth);
      this.#sort(codes, above, end, depth);
      start = below;
      end = above;
    }
    for (let i = start + 1; i < end; i++) {
      const code = codes[i];
      let at = i;
      for (; at > start && this.#isBefore(code, codes[at - 1], depth); at--)
        codes[at] = codes[at - 1];
      codes[at] = code;
    }
  }
}
