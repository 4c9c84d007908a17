/** First in, first out. An array's own `shift` copies the rest once it is long. */
export class Queue<Item> {
  #coming: Item[] = [];
  #going: Item[] = [];

  push(item: Item): void {
    this.#coming.push(item);
  }

  shift(): Item | undefined {
    if (this.#going.length === 0) this.#going = this.#coming.splice(0).reverse();
    return this.#going.pop();
  }
}
