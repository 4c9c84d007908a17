/** A FIFO queue made of two stacks. `Array.shift` copies all other items once an array is long. */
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
