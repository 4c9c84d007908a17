// Ids, each with a whole number, packed into one string. Every event decodes its customer, and one
// string costs the same to decode as one of the dozens that it holds.
//
// An entry is the id's length as one character, the number in characters of 7 bits, and the id.
// These are stored as they stand, so the layout is part of the format.

/** Only the functions of an `IdListing` look inside. The empty list is the empty string. */
export type IdList = string;

export class IdListing {
  /** The first of the `digits` may run over 7 bits, to 15. */
  constructor(private readonly digits: number) {}

  get(list: IdList, id: string): number | undefined {
    const at = this.#find(list, id);
    return at < 0 ? undefined : this.#numberAt(list, at);
  }

  size(list: IdList): number {
    let size = 0;
    for (let at = 0; at < list.length; at = this.#after(list, at)) size++;
    return size;
  }

  /** The id must not be in the list. */
  add(list: IdList, id: string, number: number): IdList {
    let digits = '';
    let rest = number;
    for (let left = this.digits; left > 1; left--, rest = Math.floor(rest / 128))
      digits = String.fromCharCode(rest % 128) + digits;
    return list + String.fromCharCode(id.length, rest) + digits + id;
  }

  remove(list: IdList, id: string): IdList {
    const at = this.#find(list, id);
    return at < 0 ? list : list.slice(0, at) + list.slice(this.#after(list, at));
  }

  /** Without the entries whose number is `limit` or less. */
  above(list: IdList, limit: number): IdList {
    let kept = '';
    let from = 0;
    for (let at = 0; at < list.length; at = this.#after(list, at)) {
      if (this.#numberAt(list, at) > limit) continue;
      kept += list.slice(from, at);
      from = this.#after(list, at);
    }
    return from === 0 ? list : kept + list.slice(from);
  }

  #find(list: IdList, id: string): number {
    if (!list.includes(id)) return -1;
    for (let at = 0; at < list.length; at = this.#after(list, at))
      if (list.charCodeAt(at) === id.length && list.startsWith(id, at + 1 + this.digits)) return at;
    return -1;
  }

  #after(list: IdList, at: number): number {
    return at + 1 + this.digits + list.charCodeAt(at);
  }

  #numberAt(list: IdList, at: number): number {
    let number = 0;
    for (let i = 1; i <= this.digits; i++) number = 128 * number + list.charCodeAt(at + i);
    return number;
  }
}
