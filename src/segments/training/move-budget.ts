import type { Settling } from '../../models/model.js';
import type { PoolInfo } from '../../models/trainer.js';

/** Moves are counted on a sample, which may have fewer near a border than the whole shop has. */
export const SAMPLING_MARGIN = 0.9;
/** For each move that the members make themselves, the model may make this many. */
const CREDIT_PER_MOVE = 0.2;

export type Spent = Pick<Settling, 'day' | 'moved' | 'movedBefore' | 'credit'>;

/**
 * How many members new versions may still move. A version may come into force days after its sample
 * was drawn, along with the next, so each day that is looked at shares a budget with the last,
 * until the partitions report that the last one's moves were made on an earlier day.
 */
export class MoveBudget {
  /** The budget of the days that a bulk load has skipped. It lapses when days come one by one again. */
  #saved = 0;
  /** The newest version that has spent any budget, and the same before today. */
  #spender: number;
  #spenderBefore: number;

  constructor(
    private readonly share: number,
    public spent: Spent,
    version: number,
  ) {
    this.#spender = this.#spenderBefore = version;
  }

  get left(): number {
    const { moved, movedBefore } = this.spent;
    return Math.max(0, SAMPLING_MARGIN * this.share - moved - movedBefore) + this.#saved;
  }

  /** Where members seldom move by themselves, a model that followed every drift would cause most moves. */
  get credit(): number {
    return this.spent.credit + this.#saved;
  }

  get isCatchingUp(): boolean {
    return this.#saved > 0;
  }

  turnTo({ day, skippedDays, landedVersion }: PoolInfo): void {
    const last = this.spent;
    if (skippedDays > 0) this.#saved += skippedDays * this.share;
    else if (day > last.day) this.#saved = 0;
    if (day !== last.day) {
      this.spent = { ...last, day, moved: 0, movedBefore: last.moved };
      this.#spenderBefore = this.#spender;
    }
    if (landedVersion >= this.#spenderBefore) this.spent = { ...this.spent, movedBefore: 0 };
  }

  /** A debt stays, but neither it nor the credit outgrows the membership. */
  earn({ ownMoves, modelMoves, population }: PoolInfo): void {
    const credit =
      this.spent.credit + (CREDIT_PER_MOVE * ownMoves - modelMoves) / (population || 1);
    this.spent = { ...this.spent, credit: Math.max(-1, Math.min(1, credit)) };
  }

  exhaust(version: number): void {
    this.#spender = version;
    this.spent = { ...this.spent, moved: 1 };
  }

  spend(share: number, version: number): void {
    if (share > 0) this.#spender = version;
    const fromSaved = Math.min(this.#saved, share);
    this.#saved -= fromSaved;
    this.spent = { ...this.spent, moved: this.spent.moved + share - fromSaved };
  }
}
