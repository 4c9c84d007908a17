/**
 * A uniform sample of at most `most` members: all of them, or those whose hashes lie in the lowest
 * half, quarter and so on of the range. So the order in which they are offered decides nothing.
 */
export class HashSample<Member> {
  members: Member[] = [];
  /** The chance that a member is kept. */
  share = 1;
  #hashes: number[] = [];

  /** Given how many will be offered, it takes none that it would have to drop. */
  constructor(
    private readonly most: number,
    expected = 0,
  ) {
    while (this.share * expected > most) this.share /= 2;
  }

  wants(hash: number): boolean {
    return hash >>> 0 < this.share * 2 ** 32;
  }

  add(hash: number, member: Member): void {
    if (!this.wants(hash)) return;
    this.#hashes.push(hash);
    this.members.push(member);
    while (this.members.length > this.most && this.share * 2 ** 32 > 1) {
      this.share /= 2;
      this.members = this.members.filter((_, i) => this.wants(this.#hashes[i]));
      this.#hashes = this.#hashes.filter((each) => this.wants(each));
    }
  }
}
