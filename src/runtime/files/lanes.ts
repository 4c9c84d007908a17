import { hashText, hashUtf8 } from '../../base/hashing.js';
import type { Event } from '../../events/event.js';
import { ABSENT, type EventBatch } from '../../events/event-batch.js';
import type { Refusal } from '../../events/refusal.js';
import type { RowBatch } from '../../ingest/files/row-batch.js';
import { FileMerges } from './file-merges.js';
import { FILE_PARTITIONS } from './file-settings.js';
import type { FileWorkers } from './file-workers.js';
import { Lane } from './lane.js';

const CLAIMS_AT_ONCE = 8_192;

/** From 1/256 to 1/128 of a parcel. Lanes that filled together would leave the workers idle by turns. */
const firstShareOf = (partition: number): number => (1 + partition / FILE_PARTITIONS) / 256;

const partitionOf = ({ customerId }: Event): number =>
  hashText(customerId as string) & (FILE_PARTITIONS - 1);

/**
 * Takes each row to the partition of the person whose it is. A merge makes all partitions wait for
 * each other, so many are done at once, and meanwhile the rows of those persons are held back.
 */
export class Lanes {
  readonly #open: Lane[];
  #held: Lane[] | undefined;
  readonly #merges = new FileMerges();
  #last = { id: ABSENT, lane: undefined as Lane | undefined };

  constructor(
    private readonly workers: FileWorkers,
    private readonly mostBytes: number,
    private readonly wallTime: number,
  ) {
    this.#open = this.#newLanes();
  }

  /** For any row but a merge or an erasure. */
  pick(events: EventBatch, event: number): void {
    const id = events.customers[event];
    const last = this.#last;
    if (!this.#merges.isEmpty && id !== ABSENT) {
      const person = this.#giveToPerson(events, event);
      const lanes = this.#merges.isAwaited(person) ? this.#heldLanes() : this.#open;
      lanes[hashText(person) & (FILE_PARTITIONS - 1)].picked.push(event);
      return;
    }
    if (id !== ABSENT && id !== last.id) {
      last.lane =
        this.#open[
          hashUtf8(events.bytes, events.startOf(id), events.endOf(id)) & (FILE_PARTITIONS - 1)
        ];
      last.id = id;
    }
    (last.lane ?? this.#open[0]).picked.push(event);
  }

  /** For a merge or an erasure. Of a merge, it says whether that changes anything. */
  async follow(
    rows: RowBatch,
    event: number,
    ways: Uint8Array,
  ): Promise<boolean | Refusal | undefined> {
    const { events } = rows;
    const time = events.times[event];
    const person = this.#giveToPerson(events, event);
    const merge = events.mergeOf(event);
    // Rows that are held for an id must be folded before that id ends.
    if (this.#merges.isAwaited(merge?.step === 'find' ? merge.previousId : person)) {
      this.#take(rows, ways);
      await this.#handOver();
    }
    // Its condition is about what a service holds from earlier runs.
    if (merge?.step === 'find' && merge.onlyIf) return false;
    if (merge?.step === 'find') return this.#merges.merge(person, merge.previousId, time);
    for (const erasure of this.#merges.erase(person, time)) {
      const lane = this.#open[partitionOf(erasure)];
      lane.take(rows, ways);
      lane.push(erasure);
    }
    this.pick(events, event);
    return undefined;
  }

  /** For when all of these rows have been picked. */
  async take(rows: RowBatch, ways: Uint8Array): Promise<void> {
    this.#take(rows, ways);
    this.#last.id = ABSENT;
    if (this.#held?.some(({ isFull }) => isFull)) await this.#handOver();
    for (const lane of this.#open) if (lane.isFull) await lane.send();
  }

  async finish(): Promise<void> {
    await this.#handOver();
  }

  #giveToPerson(events: EventBatch, event: number): string {
    const id = events.textAt(events.customers[event]) as string;
    const person = this.#merges.personOf(id, events.times[event]);
    if (person !== id) events.customers[event] = events.addText(person);
    return person;
  }

  #take(rows: RowBatch, ways: Uint8Array): void {
    for (const lane of [...this.#open, ...(this.#held ?? [])]) lane.take(rows, ways);
  }

  /** Sends all that came before the merges, does them, and then sends what was held back. */
  async #handOver(): Promise<void> {
    await sendAll(this.#open);
    for (const claims = this.#merges.takeClaims(this.wallTime); claims.length > 0; ) {
      for (let steps = claims.splice(0, CLAIMS_AT_ONCE); steps.length > 0; ) {
        const homes = steps.map(partitionOf);
        const next = [...new Set(homes)].sort().map((index) =>
          this.workers.of(index).merge(
            index,
            steps.filter((_, i) => homes[i] === index),
          ),
        );
        steps = (await Promise.all(next)).flat();
      }
    }
    await sendAll(this.#held ?? []);
  }

  #heldLanes(): Lane[] {
    this.#held ??= this.#newLanes();
    return this.#held;
  }

  #newLanes(): Lane[] {
    return Array.from(
      { length: FILE_PARTITIONS },
      (_, index) =>
        new Lane(firstShareOf(index), this.mostBytes, (parcel) =>
          this.workers.of(index).add(index, parcel),
        ),
    );
  }
}

async function sendAll(lanes: readonly Lane[]): Promise<void> {
  for (const lane of lanes) await lane.send();
  await Promise.all(lanes.map(({ sent }) => sent));
}
